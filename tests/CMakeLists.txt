find_package(GTest REQUIRED)
include(GoogleTest)

add_executable(thalweg_tests
  backend_test.cpp
  callback_problem_test.cpp
  command_line_test.cpp
  core_test.cpp
  device_test.cpp
  factorization_test.cpp
  fortran_test.cpp
  kkt_system_test.cpp
  methods_test.cpp
  pattern_test.cpp
  planted_solution_test.cpp
  sif_test.cpp
  solve_test.cpp
  strict_backend_test.cpp
  warm_start_test.cpp
  support/fixtures.cpp
  support/formula_model.cpp)
thalweg_target(thalweg_tests)
# Optimising the tests themselves would take longer than running them.
target_compile_options(thalweg_tests PRIVATE -O0)
target_compile_definitions(thalweg_tests PRIVATE THALWEG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(thalweg_tests PRIVATE
  thalweg_commands GTest::gmock GTest::gtest_main nlohmann_json::nlohmann_json ZLIB::ZLIB thalweg::blas)
gtest_discover_tests(thalweg_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60)

if(THALWEG_HAVE_KOKKOS)
  add_executable(thalweg_kokkos_host_test kokkos_host_test.cpp)
  thalweg_target(thalweg_kokkos_host_test)
  target_link_libraries(thalweg_kokkos_host_test PRIVATE thalweg Kokkos::kokkos)
  add_test(NAME Kokkos.StartedByTheApplication COMMAND thalweg_kokkos_host_test ${PROJECT_SOURCE_DIR}/examples/pendulum.sif)
endif()

if(THALWEG_BENCH AND NOT THALWEG_SANITIZE)
  add_test(NAME Bench.BothSolversReachTheSameOptimum
           COMMAND ${CMAKE_COMMAND} -DBENCH=$<TARGET_FILE:thalweg-bench> -DMODEL=${PROJECT_SOURCE_DIR}/examples/pendulum.sif
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/bench_test.cmake)
  set_tests_properties(Bench.BothSolversReachTheSameOptimum PROPERTIES SKIP_REGULAR_EXPRESSION "cannot load Ipopt")
endif()
