# The stand-in for Ipopt's library.

# It has a prefix of its own, so that only those who ask for it get it in place of Ipopt.
if(THALWEG_IPOPT)
  set(THALWEG_IPOPT_PREFIX ${PROJECT_BINARY_DIR}/ipopt)
  add_library(thalweg_ipopt SHARED interfaces/ipopt/c_interface.cpp interfaces/ipopt/client_functions.cpp)
  thalweg_target(thalweg_ipopt)
  target_link_libraries(thalweg_ipopt PRIVATE thalweg_ipopt_common)
  target_include_directories(thalweg_ipopt INTERFACE ${PROJECT_SOURCE_DIR}/interfaces/ipopt/include)
  thalweg_exports(thalweg_ipopt ${PROJECT_SOURCE_DIR}/interfaces/ipopt/exports.map)
  set_target_properties(thalweg_ipopt PROPERTIES
    OUTPUT_NAME ipopt SOVERSION 3 LIBRARY_OUTPUT_DIRECTORY ${THALWEG_IPOPT_PREFIX}/lib)
  foreach(header IpReturnCodes.h IpStdCInterface.h IpTypes.h IpoptConfig.h)
    configure_file(interfaces/ipopt/include/${header} ${THALWEG_IPOPT_PREFIX}/include/${header} COPYONLY)
  endforeach()
  configure_file(interfaces/ipopt/ipopt.pc ${THALWEG_IPOPT_PREFIX}/lib/pkgconfig/ipopt.pc COPYONLY)
  if(THALWEG_PROGRAM)
    file(MAKE_DIRECTORY ${THALWEG_IPOPT_PREFIX}/bin)
    file(CREATE_LINK ../../thalweg ${THALWEG_IPOPT_PREFIX}/bin/ipopt SYMBOLIC)
  endif()
endif()
