# Finds the libraries, and says which of the optional ones it found.

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(ZLIB REQUIRED)
find_package(fmt REQUIRED)
if(THALWEG_PROGRAM)
  find_package(CLI11 REQUIRED)
  find_package(nlohmann_json REQUIRED)
endif()

# Defines thalweg::<name> for a library that ships no CMake configuration.
function(thalweg_find name)
  cmake_parse_arguments(arg "OPTIONAL" "HEADER;PACKAGE" "LIBRARY;SUFFIXES" ${ARGN})
  string(TOUPPER ${name} upper)
  find_library(THALWEG_${upper}_LIBRARY NAMES ${arg_LIBRARY})
  if(arg_HEADER)
    find_path(THALWEG_${upper}_INCLUDE_DIR ${arg_HEADER} PATH_SUFFIXES ${arg_SUFFIXES})
  endif()
  if(NOT THALWEG_${upper}_LIBRARY OR (arg_HEADER AND NOT THALWEG_${upper}_INCLUDE_DIR))
    if(NOT arg_OPTIONAL)
      message(FATAL_ERROR "thalweg needs ${upper}. On Debian or Ubuntu, install ${arg_PACKAGE}.")
    endif()
    return()
  endif()
  add_library(thalweg::${name} UNKNOWN IMPORTED)
  set_target_properties(thalweg::${name} PROPERTIES
    IMPORTED_LOCATION ${THALWEG_${upper}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES "${THALWEG_${upper}_INCLUDE_DIR}")
endfunction()

thalweg_find(amd HEADER amd.h SUFFIXES suitesparse LIBRARY amd PACKAGE libsuitesparse-dev)
thalweg_find(metis HEADER metis.h LIBRARY metis PACKAGE libmetis-dev)
# A BLAS without threads of its own comes first, so that the threads option holds for MUMPS too. For another
# library that has both BLAS and LAPACK, set THALWEG_BLAS_LIBRARY.
thalweg_find(blas LIBRARY openblas-serial/libopenblas.so openblas PACKAGE libopenblas-serial-dev)
message(STATUS "thalweg: BLAS is ${THALWEG_BLAS_LIBRARY}")

if(THALWEG_MPI)
  # The sequential and the distributed MUMPS export the same names, so a build has one of them.
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  thalweg_find(mumps_mpi HEADER dmumps_c.h SUFFIXES MUMPS LIBRARY dmumps PACKAGE libmumps-dev)
  set(THALWEG_MUMPS_TARGET thalweg::mumps_mpi)
  message(STATUS "thalweg: MPI ${MPI_CXX_VERSION}")
elseif(THALWEG_MUMPS)
  if(THALWEG_MUMPS STREQUAL "AUTO")
    set(optional OPTIONAL)
  endif()
  thalweg_find(mumps ${optional} HEADER dmumps_c.h SUFFIXES MUMPS LIBRARY dmumps_seq PACKAGE libmumps-seq-dev)
  set(THALWEG_MUMPS_TARGET thalweg::mumps)
endif()
if(TARGET "${THALWEG_MUMPS_TARGET}")
  get_target_property(location ${THALWEG_MUMPS_TARGET} IMPORTED_LOCATION)
  message(STATUS "thalweg: MUMPS is ${location}")
else()
  message(STATUS "thalweg: no MUMPS, so no factorization that pivots")
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  include(CheckLibraryExists)
  check_library_exists(mvec _ZGVeN8v_exp "" THALWEG_HAVE_LIBMVEC)
endif()
