# Programs written for Ipopt's C++ interface. They see only the stand-in's prefix, as a user's would.

find_package(GTest REQUIRED)
include(GoogleTest)
set(THALWEG_REAL_IPOPT "" CACHE PATH "The prefix of a real Ipopt 3.14, on which tnlp_test.cpp then runs too")

function(thalweg_tnlp_tests target prefix)
  add_executable(${target} ${ARGN})
  thalweg_target(${target})
  target_compile_options(${target} PRIVATE -O0)
  target_link_libraries(${target} PRIVATE GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${target} TEST_PREFIX "${prefix}" DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()

thalweg_tnlp_tests(thalweg_tnlp_tests "" tnlp_test.cpp tnlp_stand_in_test.cpp)
target_link_libraries(thalweg_tnlp_tests PRIVATE thalweg_ipopt)

if(THALWEG_REAL_IPOPT)
  find_library(THALWEG_REAL_IPOPT_LIBRARY ipopt PATHS ${THALWEG_REAL_IPOPT} PATH_SUFFIXES lib NO_DEFAULT_PATH REQUIRED)
  thalweg_tnlp_tests(real_ipopt_tnlp_tests RealIpopt. tnlp_test.cpp)
  target_include_directories(real_ipopt_tnlp_tests SYSTEM PRIVATE ${THALWEG_REAL_IPOPT}/include)
  target_link_libraries(real_ipopt_tnlp_tests PRIVATE ${THALWEG_REAL_IPOPT_LIBRARY})
  # Its own libraries may need a newer C++ library than the compiler's, which its prefix then has.
  target_link_options(real_ipopt_tnlp_tests PRIVATE LINKER:--allow-shlib-undefined)
endif()

add_test(NAME Tnlp.EachHeaderCompilesAloneAsCpp11
         COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DHEADERS=${THALWEG_IPOPT_PREFIX}/include
                 -DMODEL=${CMAKE_CURRENT_SOURCE_DIR}/hs71.hpp -P ${CMAKE_CURRENT_SOURCE_DIR}/headers_test.cmake)
