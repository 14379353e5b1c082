# thalweg_internal has all the library's code, for the program and the tests. thalweg::thalweg is what users
# link: a shared library that exports the API of include/, and nothing else.

add_library(thalweg_internal STATIC)
thalweg_target(thalweg_internal)
thalweg_sources(thalweg_internal core
  errors.cpp files.cpp options.cpp problem.cpp result.cpp sparsity.cpp text.cpp)
thalweg_sources(thalweg_internal kernels/backend
  kernel_cache.cpp lapack_operations.cpp task_graph.cpp)
thalweg_sources(thalweg_internal kernels/backend/cpu
  instruction_set.cpp)
thalweg_sources(thalweg_internal kernels/backend/strict
  guarded_memory.cpp)
thalweg_sources(thalweg_internal kernels/sparse
  grouping.cpp hessian_operator.cpp nested_operator.cpp row_folder.cpp)
thalweg_sources(thalweg_internal linear_solvers/cudss
  cudss.cpp)
thalweg_sources(thalweg_internal linear_solvers/kkt
  condensed.cpp inertia_correction.cpp kkt_system.cpp paired_pivots.cpp pivot_matching.cpp refined_solver.cpp)
thalweg_sources(thalweg_internal linear_solvers/device_ldl
  device_ldl.cpp fixed_order_fronts.cpp front_plan.cpp pivoting_fronts.cpp thin_columns.cpp wide_fronts.cpp)
thalweg_sources(thalweg_internal linear_solvers/ldl
  cyclic_reduction.cpp delayed_columns.cpp dense_front.cpp elimination_tree.cpp front_schedule.cpp ldl.cpp multifrontal.cpp ordering.cpp
  pivoted_front.cpp shared_plans.cpp substitution.cpp
  supernodal_plan.cpp symmetric_product.cpp thin_elimination.cpp two_ended_order.cpp)
file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} problems/*.cpp)
list(TRANSFORM folders REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES folders)
foreach(folder ${folders})
  thalweg_sources(thalweg_internal ${folder})
endforeach()
thalweg_sources(thalweg_internal algorithms
  combined_solves.cpp device_choice.cpp engine.cpp runaway.cpp solve.cpp supervisor.cpp)
thalweg_sources(thalweg_internal algorithms/form
  iterate.cpp presolve.cpp quasi_newton.cpp row_subset.cpp scaled_evaluator.cpp scaling.cpp standard_form.cpp
  starting_point.cpp units.cpp)
thalweg_sources(thalweg_internal algorithms/methods
  method.cpp)
thalweg_sources(thalweg_internal algorithms/nonsmooth)
thalweg_sources(thalweg_internal algorithms/sensitivity)
thalweg_sources(thalweg_internal algorithms/steps
  line_search.cpp newton_steps.cpp step_repairs.cpp)
thalweg_sources(thalweg_internal algorithms/verdicts
  derivative_check.cpp explanations.cpp infeasibility.cpp monitor.cpp point_evaluation.cpp solved_test.cpp
  unboundedness.cpp)
thalweg_sources(thalweg_internal algorithms/methods/auto
  barrier_rule.cpp divergence.cpp filter.cpp filter_method.cpp holding_back.cpp negative_curvature.cpp
  newton_phase.cpp penalty_phase.cpp root_finding.cpp shortfall.cpp watchdog.cpp)
thalweg_sources(thalweg_internal algorithms/methods/published
  akrotirianakis_rustem.cpp chen_goldfarb.cpp griva.cpp)
thalweg_sources(thalweg_internal algorithms/methods/published/liu_sun
  auxiliary_step.cpp liu_sun.cpp)
thalweg_sources(thalweg_internal algorithms/methods/published/yamashita
  trust_region.cpp yamashita.cpp)

# Files that are slow to compile or have definitions of their own are never merged with others.
target_sources(thalweg_internal PRIVATE
  kernels/backend/backends.cpp kernels/backend/cpu/cpu_backend.cpp kernels/backend/modules.cpp
  kernels/backend/strict/strict_backend.cpp linear_solvers/cudss/cudss_module.cpp linear_solvers/factorization.cpp linear_solvers/mixing.cpp
  linear_solvers/mumps/ranks.cpp
  interfaces/library/batch_solver.cpp interfaces/library/sensitivity.cpp interfaces/library/solver.cpp)
target_link_libraries(thalweg_internal
  PUBLIC fmt::fmt
  PRIVATE OpenMP::OpenMP_CXX ZLIB::ZLIB thalweg::amd thalweg::metis thalweg::blas ${CMAKE_DL_LIBS})

set(THALWEG_MODULE_DIR ${CMAKE_INSTALL_LIBDIR}/thalweg)
file(RELATIVE_PATH modules ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/thalweg)
set_property(SOURCE kernels/backend/modules.cpp PROPERTY COMPILE_DEFINITIONS THALWEG_MODULES_FROM_PROGRAM="${modules}")
set_property(SOURCE interfaces/library/solver.cpp PROPERTY COMPILE_DEFINITIONS THALWEG_VERSION="${PROJECT_VERSION}")
if(THALWEG_HAVE_LIBMVEC)
  set_property(SOURCE kernels/backend/cpu/cpu_backend.cpp PROPERTY COMPILE_DEFINITIONS THALWEG_HAVE_LIBMVEC)
endif()
if(TARGET "${THALWEG_MUMPS_TARGET}")
  target_sources(thalweg_internal PRIVATE linear_solvers/mumps/mumps.cpp)
  set_property(SOURCE linear_solvers/factorization.cpp linear_solvers/mumps/mumps.cpp linear_solvers/mumps/ranks.cpp
               PROPERTY COMPILE_DEFINITIONS THALWEG_HAVE_MUMPS)
  target_link_libraries(thalweg_internal PRIVATE ${THALWEG_MUMPS_TARGET})
endif()
if(THALWEG_MPI)
  # A target of its own leaves the other files' flags, and so their cached objects, as they are without MPI.
  add_library(thalweg_mpi OBJECT linear_solvers/mumps/mpi_ranks.cpp)
  thalweg_target(thalweg_mpi)
  target_link_libraries(thalweg_mpi PRIVATE MPI::MPI_CXX)
  target_sources(thalweg_internal PRIVATE $<TARGET_OBJECTS:thalweg_mpi>)
  target_link_libraries(thalweg_internal INTERFACE $<LINK_ONLY:MPI::MPI_CXX>)
  set_property(SOURCE linear_solvers/mumps/ranks.cpp APPEND PROPERTY COMPILE_DEFINITIONS THALWEG_HAVE_MPI)
endif()

# Makes a shared library export only the names that a version script lists.
function(thalweg_exports target script)
  target_link_options(${target} PRIVATE LINKER:--version-script=${script})
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${script})
endfunction()

if(THALWEG_SHARED)
  add_library(thalweg SHARED interfaces/library/c_interface.cpp)
  thalweg_target(thalweg)
  target_link_libraries(thalweg PRIVATE -Wl,--whole-archive thalweg_internal -Wl,--no-whole-archive)
  thalweg_exports(thalweg ${PROJECT_SOURCE_DIR}/interfaces/library/exports.map)
  # Options and Result gain members in minor releases, which keeps sources working but not binaries.
  set_target_properties(thalweg PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
else()
  add_library(thalweg STATIC interfaces/library/c_interface.cpp)
  thalweg_target(thalweg)
  target_link_libraries(thalweg PRIVATE thalweg_internal)
endif()
target_include_directories(thalweg INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
add_library(thalweg::thalweg ALIAS thalweg)
set(thalweg_FORTRAN_MODULE ${PROJECT_SOURCE_DIR}/include/thalweg/thalweg.f90 CACHE INTERNAL "As find_package sets it")
