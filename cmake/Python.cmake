# The Python package: importable from python/ in the build folder, and laid out for a wheel by scikit-build-core.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
set(THALWEG_PYTHON_PACKAGES ${PROJECT_BINARY_DIR}/python-packages)  # where scripts/install-python-packages puts them
find_package(nanobind 2 CONFIG REQUIRED HINTS ${THALWEG_PYTHON_PACKAGES}/nanobind/cmake ${Python_SITELIB}/nanobind/cmake)

nanobind_add_module(thalweg_python NB_STATIC NB_SUPPRESS_WARNINGS NOSTRIP NB_DOMAIN thalweg interfaces/python/bindings.hpp)
thalweg_target(thalweg_python)
thalweg_sources(thalweg_python interfaces/python)
target_link_libraries(thalweg_python PRIVATE thalweg_ipopt_common)
# A second copy of thalweg in the process, such as the stand-in for Ipopt, must not be mixed up with this one.
target_link_options(thalweg_python PRIVATE LINKER:--exclude-libs,ALL)
set(package ${PROJECT_BINARY_DIR}/python/thalweg)
set_target_properties(thalweg_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
if(THALWEG_MODULES)
  add_dependencies(thalweg_python ${THALWEG_MODULES})
endif()

file(GLOB sources CONFIGURE_DEPENDS python/thalweg/*.*)
file(MAKE_DIRECTORY ${package})
foreach(source ${sources})
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  # The program and the extension find the modules beside them, and those find NVIDIA's wheels beside the package.
  install(TARGETS thalweg_python thalweg_program ${THALWEG_MODULES} DESTINATION thalweg COMPONENT wheel)
  install(FILES python/_thalweg_program.py DESTINATION . COMPONENT wheel)
  set_target_properties(thalweg_python thalweg_program ${THALWEG_MODULES} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  foreach(module ${THALWEG_MODULES})
    set_target_properties(${module} PROPERTIES INSTALL_RPATH "$ORIGIN/../nvidia/cu${CUDAToolkit_VERSION_MAJOR}/lib")
  endforeach()
endif()

if(THALWEG_TESTS)
  enable_testing()
  add_test(NAME Python COMMAND ${Python_EXECUTABLE} -m pytest --quiet -p no:cacheprovider ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties(Python PROPERTIES
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python:${THALWEG_PYTHON_PACKAGES};PYTHONDONTWRITEBYTECODE=1"
    ENVIRONMENT_MODIFICATION PATH=path_list_prepend:${PROJECT_BINARY_DIR})
endif()
