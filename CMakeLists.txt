cmake_minimum_required(VERSION 3.22)
project(thalweg VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "An interior-point solver for large, sparse, nonconvex nonlinear programs")

set(THALWEG_CUDA AUTO CACHE STRING "Build the CUDA module: AUTO, ON or OFF")
set(THALWEG_CUDSS AUTO CACHE STRING "Build the cuDSS module: AUTO, ON or OFF")
set(THALWEG_KOKKOS AUTO CACHE STRING "Build the Kokkos back end: AUTO, ON or OFF")
set(THALWEG_MUMPS AUTO CACHE STRING "Use MUMPS as the pivoting factorization: AUTO, ON or OFF")
option(THALWEG_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(THALWEG_BENCH "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(THALWEG_FUZZ "Build the libFuzzer targets, which needs Clang" OFF)
option(THALWEG_WERROR "Treat warnings as errors" OFF)
set(THALWEG_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)

add_library(thalweg STATIC
  core/errors.cpp
  core/files.cpp
  core/options.cpp
  core/problem.cpp
  core/result.cpp
  core/sparsity.cpp
  core/text.cpp
  kernels/backends.cpp
  kernels/cpu_backend.cpp
  kernels/guarded_memory.cpp
  kernels/hessian_operator.cpp
  kernels/instruction_set.cpp
  kernels/lapack_operations.cpp
  kernels/modules.cpp
  kernels/row_folder.cpp
  kernels/strict_backend.cpp
  linear_solvers/condensed.cpp
  linear_solvers/cudss.cpp
  linear_solvers/device/device_ldl.cpp
  linear_solvers/device/fronts.cpp
  linear_solvers/device/level_plan.cpp
  linear_solvers/device/thin_columns.cpp
  linear_solvers/factorization.cpp
  linear_solvers/inertia_correction.cpp
  linear_solvers/kkt_system.cpp
  linear_solvers/ldl/dense_front.cpp
  linear_solvers/ldl/elimination_tree.cpp
  linear_solvers/ldl/front_schedule.cpp
  linear_solvers/ldl/ldl.cpp
  linear_solvers/ldl/ordering.cpp
  linear_solvers/ldl/substitution.cpp
  linear_solvers/ldl/supernodal_plan.cpp
  linear_solvers/refined_solver.cpp
  problems/callback_problem.cpp
  problems/evaluation_plan.cpp
  problems/expression.cpp
  problems/gather_map.cpp
  problems/pattern.cpp
  problems/pattern_model.cpp
  problems/pattern_problem.cpp
  problems/read_model.cpp
  problems/sif/assemble.cpp
  problems/sif/cards.cpp
  problems/sif/data_part.cpp
  problems/sif/fortran.cpp
  problems/sif/function_part.cpp
  problems/sif/name_table.cpp
  problems/sif/parameters.cpp
  problems/sif/reader.cpp
  problems/sif/sections.cpp
  problems/tapes.cpp
  problems/undefined_operation.cpp
  algorithms/iterate.cpp
  algorithms/line_search.cpp
  algorithms/method.cpp
  algorithms/methods/akrotirianakis_rustem.cpp
  algorithms/methods/auto_method.cpp
  algorithms/methods/auxiliary_step.cpp
  algorithms/methods/barrier_rule.cpp
  algorithms/methods/chen_goldfarb.cpp
  algorithms/methods/filter.cpp
  algorithms/methods/filter_method.cpp
  algorithms/methods/griva.cpp
  algorithms/methods/liu_sun.cpp
  algorithms/methods/negative_curvature.cpp
  algorithms/methods/newton_phase.cpp
  algorithms/methods/penalty_phase.cpp
  algorithms/methods/trust_region.cpp
  algorithms/methods/yamashita.cpp
  algorithms/monitor.cpp
  algorithms/newton_steps.cpp
  algorithms/point_evaluation.cpp
  algorithms/quasi_newton.cpp
  algorithms/solve.cpp
  algorithms/standard_form.cpp
  algorithms/starting_point.cpp)
thalweg_target(thalweg)
target_link_libraries(thalweg
  PUBLIC fmt::fmt
  PRIVATE OpenMP::OpenMP_CXX ZLIB::ZLIB thalweg::amd thalweg::metis thalweg::blas ${CMAKE_DL_LIBS})
if(THALWEG_HAVE_LIBMVEC)
  set_property(SOURCE kernels/cpu_backend.cpp PROPERTY COMPILE_DEFINITIONS THALWEG_HAVE_LIBMVEC)
endif()
if(TARGET thalweg::mumps)
  target_sources(thalweg PRIVATE linear_solvers/mumps.cpp)
  set_property(SOURCE linear_solvers/factorization.cpp linear_solvers/mumps.cpp
               PROPERTY COMPILE_DEFINITIONS THALWEG_HAVE_MUMPS)
  target_link_libraries(thalweg PRIVATE thalweg::mumps)
endif()

add_library(thalweg_commands STATIC
  interfaces/command_line.cpp
  interfaces/commands.cpp
  interfaces/json_formats.cpp)
thalweg_target(thalweg_commands)
target_compile_definitions(thalweg_commands PRIVATE THALWEG_VERSION="${PROJECT_VERSION}")
target_link_libraries(thalweg_commands PUBLIC thalweg PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(thalweg_program interfaces/main.cpp)
thalweg_target(thalweg_program)
set_target_properties(thalweg_program PROPERTIES OUTPUT_NAME thalweg)
target_link_libraries(thalweg_program PRIVATE thalweg_commands)

include(cmake/Cuda.cmake)
include(cmake/Kokkos.cmake)

if(THALWEG_BENCH)
  add_subdirectory(bench)
endif()
if(THALWEG_TESTS OR THALWEG_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(THALWEG_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
