find_package(GTest REQUIRED)
include(GoogleTest)

thalweg_find(asl HEADER asl.h SUFFIXES ampl-netlib-solvers asl LIBRARY amplsolver asl PACKAGE libamplsolver-dev)

if(TARGET thalweg_cuda)
  add_subdirectory(cuda_stand_in)
endif()
# Tests with "cuda" in their names run on a GPU if there is a driver, and otherwise on the stand-in.
find_library(THALWEG_NVIDIA_DRIVER libcuda.so.1)
set(on_stand_in "StandIn*")
if(NOT THALWEG_NVIDIA_DRIVER)
  string(APPEND on_stand_in ":*cuda*")
endif()

function(thalweg_test_program target)
  add_executable(${target} ${ARGN})
  thalweg_target(${target})
  # Optimising the tests themselves would take longer than running them.
  target_compile_options(${target} PRIVATE -O0)
  target_link_libraries(${target} PRIVATE GTest::gmock GTest::gtest_main)
  set(discovery DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60)
  if(NOT TARGET cuda_stand_in)
    gtest_discover_tests(${target} ${discovery})
    return()
  endif()
  gtest_discover_tests(${target} ${discovery} TEST_FILTER "-${on_stand_in}")
  gtest_discover_tests(${target} ${discovery} TEST_FILTER "${on_stand_in}"
    PROPERTIES ENVIRONMENT LD_LIBRARY_PATH=${THALWEG_STAND_IN_FOLDER}
               ENVIRONMENT_MODIFICATION THALWEG_CACHE=set:${CMAKE_CURRENT_BINARY_DIR}/kernel_cache)
endfunction()

thalweg_test_program(thalweg_tests support/asl_oracle.cpp)
set(solver_tests
  ../bench/method_trace.cpp ../bench/paper_examples.cpp algorithms/method_options_test.cpp
  algorithms/filter_test.cpp algorithms/gpu_guard_test.cpp algorithms/long_steps_test.cpp
  algorithms/evidence_test.cpp algorithms/methods_test.cpp algorithms/planted_solution_test.cpp
  algorithms/presolve_test.cpp algorithms/solve_test.cpp algorithms/solved_test_test.cpp
  algorithms/starts_test.cpp algorithms/warm_start_test.cpp kernels/backend_test.cpp
  kernels/kernel_cache_test.cpp kernels/strict_backend_test.cpp kernels/team_test.cpp
  linear_solvers/device_fronts_test.cpp linear_solvers/device_test.cpp linear_solvers/factorization_test.cpp
  linear_solvers/chains_test.cpp linear_solvers/kkt_system_test.cpp linear_solvers/pivoting_test.cpp)
file(GLOB model_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} problems/*.cpp)
list(APPEND model_tests
  core/core_test.cpp interfaces/ampl_protocol_test.cpp interfaces/campaign_test.cpp
  interfaces/answers_test.cpp interfaces/command_line_test.cpp interfaces/streams_test.cpp kernels/stand_in_test.cpp
  support/fixtures.cpp support/formula_model.cpp support/nl_text.cpp support/twin.cpp)
foreach(group solver_tests model_tests)
  target_sources(thalweg_tests PRIVATE ${${group}})
  set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()
target_compile_definitions(thalweg_tests PRIVATE
  THALWEG_SOURCE_DIR="${PROJECT_SOURCE_DIR}" THALWEG_PROGRAM_FILE="$<TARGET_FILE:thalweg_program>")
target_link_libraries(thalweg_tests PRIVATE
  thalweg_commands nlohmann_json::nlohmann_json ZLIB::ZLIB thalweg::blas thalweg::asl)
add_dependencies(thalweg_tests thalweg_program imported_functions)

# A library for $AMPLFUNC. It is built against AMPL's own header, and so checks our declarations of that interface.
enable_language(C)
add_library(imported_functions MODULE support/imported_functions.c)
target_include_directories(imported_functions SYSTEM PRIVATE ${THALWEG_ASL_INCLUDE_DIR})
target_link_libraries(imported_functions PRIVATE m)

# These link what users link.
thalweg_test_program(thalweg_guest_tests interfaces/batch_test.cpp interfaces/guest_test.cpp)
target_link_libraries(thalweg_guest_tests PRIVATE thalweg::thalweg)
if(THALWEG_IPOPT)
  thalweg_test_program(thalweg_c_tests interfaces/c_interface_test.cpp)
  target_link_libraries(thalweg_c_tests PRIVATE thalweg::thalweg thalweg_ipopt)
endif()

if(THALWEG_HAVE_KOKKOS)
  add_executable(thalweg_kokkos_host_test kernels/kokkos_host_test.cpp)
  thalweg_target(thalweg_kokkos_host_test)
  target_link_libraries(thalweg_kokkos_host_test PRIVATE thalweg_internal Kokkos::kokkos)
  add_test(NAME Kokkos.StartedByTheApplication COMMAND thalweg_kokkos_host_test ${PROJECT_SOURCE_DIR}/examples/pendulum.sif)
endif()

if(THALWEG_BENCH AND NOT THALWEG_SANITIZE)
  add_test(NAME Bench.BothSolversReachTheSameOptimum
           COMMAND ${CMAKE_COMMAND} -DBENCH=$<TARGET_FILE:thalweg-bench> -DMODEL=${PROJECT_SOURCE_DIR}/examples/pendulum.sif
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/bench/bench_test.cmake)
  set_tests_properties(Bench.BothSolversReachTheSameOptimum PROPERTIES SKIP_REGULAR_EXPRESSION "cannot load Ipopt")
  # With 80,000 stages, replaced pivots are too small for this chain.
  add_test(NAME Bench.ALongChainIsSolvedWithPairs
           COMMAND thalweg-bench-scale control 400000 thalweg linear_solver=ldl max_iter=15)
  set_tests_properties(Bench.ALongChainIsSolvedWithPairs PROPERTIES PASS_REGULAR_EXPRESSION "optimal at 0\\.3144")
endif()

find_package(Python3 3.10 QUIET)
if(Python3_FOUND)
  add_test(NAME Bench.TheCheckerCatchesAFalseClaim
           COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:thalweg_program> -DPYTHON=${Python3_EXECUTABLE}
                   -DCHECKER=${PROJECT_SOURCE_DIR}/bench/check_results.py -DMODEL=${PROJECT_SOURCE_DIR}/examples/pendulum.sif
                   -DWORK=${CMAKE_CURRENT_BINARY_DIR}/checked -P ${CMAKE_CURRENT_SOURCE_DIR}/bench/check_results_test.cmake)
endif()

if(THALWEG_MPI)
  # Open MPI's flags, for more ranks than cores, over shared memory and loopback only.
  set(launch ${MPIEXEC_EXECUTABLE} --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader
             --mca oob_tcp_if_include lo --mca plm isolated -n)
  add_executable(thalweg_mpi_test interfaces/mpi_test.cpp)
  thalweg_target(thalweg_mpi_test)
  target_compile_options(thalweg_mpi_test PRIVATE -O0)
  target_compile_definitions(thalweg_mpi_test PRIVATE THALWEG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(thalweg_mpi_test PRIVATE thalweg::thalweg GTest::gtest MPI::MPI_CXX)
  foreach(ranks 1 2 4)
    add_test(NAME Mpi.LibraryOn${ranks} COMMAND ${launch} ${ranks} $<TARGET_FILE:thalweg_mpi_test>)
  endforeach()
  add_test(NAME Mpi.Program
           COMMAND ${CMAKE_COMMAND} "-DLAUNCH=${launch}" -DPROGRAM=$<TARGET_FILE:thalweg_program>
                   -DMODEL=${PROJECT_SOURCE_DIR}/examples/pendulum.sif -P ${CMAKE_CURRENT_SOURCE_DIR}/interfaces/mpi_program_test.cmake)
  set_tests_properties(Mpi.LibraryOn1 Mpi.LibraryOn2 Mpi.LibraryOn4 Mpi.Program PROPERTIES TIMEOUT 120 RUN_SERIAL ON)
endif()
