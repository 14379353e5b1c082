# The CUDA back end is a module, loaded when a solve first asks for it. The program needs no CUDA library.

if(THALWEG_CUDA AND NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  find_program(CMAKE_CUDA_COMPILER nvcc HINTS ENV CUDA_HOME ENV CUDA_PATH PATHS /usr/local/cuda /opt/cuda PATH_SUFFIXES bin)
endif()
if(THALWEG_CUDA STREQUAL "AUTO")
  include(CheckLanguage)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_version)
  endif()
  if(NOT nvcc_version MATCHES "release (1[2-9]|[2-9][0-9])\\.")  # C++20 needs CUDA 12
    set(THALWEG_CUDA OFF)
  endif()
endif()
if(NOT THALWEG_CUDA)
  message(STATUS "thalweg: no CUDA")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(THALWEG_CUDA_EVERY_ARCHITECTURE ON)
  set(CMAKE_CUDA_ARCHITECTURES 75)
endif()
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)

set(folder kernels/backend/cuda)
add_library(thalweg_cuda MODULE
  ${folder}/cuda_backend.cu ${folder}/key_sort.cu
  ${folder}/cuda_device.cpp ${folder}/cuda_libraries.cpp ${folder}/launch_queue.cpp ${folder}/nvrtc_compiler.cpp)
thalweg_target(thalweg_cuda)
set_target_properties(thalweg_cuda PROPERTIES CUDA_RUNTIME_LIBRARY Shared)

# Machine code runs on all later GPUs of its generation, and a newer generation's driver compiles the PTX. So
# one PTX, assembled for the first GPU of each generation from Volta on, covers all that the toolkit supports.
if(THALWEG_CUDA_EVERY_ARCHITECTURE)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE supported)
  string(REGEX MATCHALL "sm_(75|([7-9]|[1-9][0-9])0)\n" generations "${supported}\n")
  string(REPLACE "\n" "" generations "${generations}")
  list(SORT generations COMPARE NATURAL)
  list(GET generations 0 oldest)
  string(REPLACE sm_ compute_ oldest ${oldest})
  list(JOIN generations , generations)
  set_target_properties(thalweg_cuda PROPERTIES CUDA_ARCHITECTURES OFF)
  target_compile_options(thalweg_cuda PRIVATE
    "$<$<COMPILE_LANGUAGE:CUDA>:--gpu-architecture=${oldest};--gpu-code=${generations},${oldest}>")
  message(STATUS "thalweg: CUDA ${CMAKE_CUDA_COMPILER_VERSION} for ${generations} and later")
else()
  message(STATUS "thalweg: CUDA ${CMAKE_CUDA_COMPILER_VERSION} for ${CMAKE_CUDA_ARCHITECTURES}")
endif()

# C++20 is spelled out, because CMake before 3.25.2 does not know that nvcc has it.
# The tests' stand-in reads the PTX from the module, so that is not compressed.
set(flags -std=c++20 --no-compress -Xcompiler=-Wall,-Wextra,-Wno-missing-field-initializers)
if(THALWEG_WERROR)
  list(APPEND flags --Werror=all-warnings -Xcompiler=-Werror)
  set_property(SOURCE ${folder}/cuda_backend.cu PROPERTY COMPILE_OPTIONS -Xptxas=--warn-on-spills,--warning-as-error)
endif()
target_compile_options(thalweg_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${flags}>")
target_link_libraries(thalweg_cuda PRIVATE CUDA::cudart CUDA::cublas CUDA::cusolver CUDA::cusparse ${CUDA_nvrtc_LIBRARY}
  ${CMAKE_DL_LIBS})
target_link_options(thalweg_cuda PRIVATE "$<HOST_LINK:LINKER:--no-undefined>")
list(APPEND THALWEG_MODULES thalweg_cuda)

# cuDSS is a module of its own, so that the CUDA Toolkit alone is enough. Its Python wheel has no CMake
# configuration and no unversioned library.
if(THALWEG_CUDSS)
  find_package(Python3 QUIET COMPONENTS Interpreter)
  set(wheel nvidia/cu${CUDAToolkit_VERSION_MAJOR})
  set(places ${CUDSS_ROOT} $ENV{CUDSS_ROOT} ${PROJECT_BINARY_DIR}/cudss/${wheel} ${Python3_SITELIB}/${wheel})
  find_path(THALWEG_CUDSS_INCLUDE_DIR cudss.h HINTS ${places} PATH_SUFFIXES include libcudss/${CUDAToolkit_VERSION_MAJOR})
  find_library(THALWEG_CUDSS_LIBRARY libcudss.so.1 HINTS ${places} PATH_SUFFIXES lib libcudss/${CUDAToolkit_VERSION_MAJOR})
endif()
if(THALWEG_CUDSS AND THALWEG_CUDSS_INCLUDE_DIR AND THALWEG_CUDSS_LIBRARY)
  message(STATUS "thalweg: cuDSS is ${THALWEG_CUDSS_LIBRARY}")
  add_library(thalweg_cudss MODULE linear_solvers/cudss/cudss_solver.cpp)
  thalweg_target(thalweg_cudss)
  target_include_directories(thalweg_cudss SYSTEM PRIVATE ${THALWEG_CUDSS_INCLUDE_DIR})
  # cuDSS needs cuBLAS and NVRTC, and has no path to the toolkit's own.
  target_link_options(thalweg_cudss PRIVATE LINKER:--no-undefined LINKER:--no-as-needed)
  target_link_libraries(thalweg_cudss PRIVATE ${THALWEG_CUDSS_LIBRARY} CUDA::cudart CUDA::cublas ${CUDA_nvrtc_LIBRARY}
    ${CMAKE_DL_LIBS})
  get_filename_component(folder ${THALWEG_CUDSS_LIBRARY} DIRECTORY)
  set_property(SOURCE linear_solvers/cudss/cudss_module.cpp PROPERTY COMPILE_DEFINITIONS
               THALWEG_CUDSS_FOLDER="${folder}" THALWEG_CUDA_MAJOR="${CUDAToolkit_VERSION_MAJOR}")
  list(APPEND THALWEG_MODULES thalweg_cudss)
elseif(THALWEG_CUDSS AND NOT THALWEG_CUDSS STREQUAL "AUTO")
  message(FATAL_ERROR "thalweg cannot find cuDSS 1. Run scripts/install-cudss, or set CUDSS_ROOT.")
else()
  message(STATUS "thalweg: no cuDSS")
endif()
