# The stand-in for Ipopt's library.

# It has a prefix of its own, so that only those who ask for it get it in place of Ipopt.
if(THALWEG_IPOPT)
  set(THALWEG_IPOPT_PREFIX ${PROJECT_BINARY_DIR}/ipopt)
  add_library(thalweg_ipopt SHARED interfaces/ipopt/c_interface.cpp)
  thalweg_target(thalweg_ipopt)
  thalweg_sources(thalweg_ipopt interfaces/ipopt
    client_functions.cpp client_solve.cpp current_iterate.cpp finite_differences.cpp)
  thalweg_sources(thalweg_ipopt interfaces/ipopt/cpp)
  target_link_libraries(thalweg_ipopt PRIVATE thalweg_ipopt_common)
  target_include_directories(thalweg_ipopt INTERFACE ${THALWEG_IPOPT_PREFIX}/include)
  thalweg_exports(thalweg_ipopt ${PROJECT_SOURCE_DIR}/interfaces/ipopt/exports.map)
  set_target_properties(thalweg_ipopt PROPERTIES
    OUTPUT_NAME ipopt SOVERSION 3 LIBRARY_OUTPUT_DIRECTORY ${THALWEG_IPOPT_PREFIX}/lib)
  # Programs find Ipopt's headers by their bare names, or in one of two folders.
  set(header_folder ${PROJECT_SOURCE_DIR}/interfaces/ipopt/include)
  file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${header_folder} ${header_folder}/Ip*)
  foreach(header ${headers})
    configure_file(${header_folder}/${header} ${THALWEG_IPOPT_PREFIX}/include/${header} COPYONLY)
    foreach(folder coin coin-or)
      file(CONFIGURE OUTPUT ${THALWEG_IPOPT_PREFIX}/include/${folder}/${header} CONTENT "#include \"../${header}\"\n")
    endforeach()
  endforeach()
  configure_file(interfaces/ipopt/ipopt.pc ${THALWEG_IPOPT_PREFIX}/lib/pkgconfig/ipopt.pc COPYONLY)
  if(THALWEG_PROGRAM)
    file(MAKE_DIRECTORY ${THALWEG_IPOPT_PREFIX}/bin)
    file(CREATE_LINK ../../thalweg ${THALWEG_IPOPT_PREFIX}/bin/ipopt SYMBOLIC)
  endif()
  if(THALWEG_TESTS)
    enable_testing()
    add_subdirectory(tests/ipopt)
  endif()
endif()
