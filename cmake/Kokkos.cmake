# The Kokkos back end is linked into the library, so that it shares the application's Kokkos.

if(THALWEG_KOKKOS)
  if(NOT TARGET Kokkos::kokkos)
    # The configuration that Debian's Trilinos package puts in the system's folders is broken.
    find_path(THALWEG_TRILINOS_KOKKOS_INCLUDE_DIR Kokkos_Core.hpp PATHS /usr/include/trilinos NO_DEFAULT_PATH)
    find_library(THALWEG_TRILINOS_KOKKOS_LIBRARY trilinos_kokkoscore)
    if(THALWEG_TRILINOS_KOKKOS_LIBRARY)
      set(search NO_CMAKE_SYSTEM_PATH NO_SYSTEM_ENVIRONMENT_PATH HINTS /usr/local)
    endif()
    find_package(Kokkos QUIET CONFIG ${search})
  endif()
  if(NOT TARGET Kokkos::kokkos AND THALWEG_TRILINOS_KOKKOS_INCLUDE_DIR AND THALWEG_TRILINOS_KOKKOS_LIBRARY)
    add_library(Kokkos::kokkos UNKNOWN IMPORTED)
    set_target_properties(Kokkos::kokkos PROPERTIES
      IMPORTED_LOCATION ${THALWEG_TRILINOS_KOKKOS_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${THALWEG_TRILINOS_KOKKOS_INCLUDE_DIR})
    set(Kokkos_VERSION "from Trilinos")
  endif()
endif()

if(THALWEG_KOKKOS AND TARGET Kokkos::kokkos)
  message(STATUS "thalweg: Kokkos ${Kokkos_VERSION}")
  set(THALWEG_HAVE_KOKKOS ON)
  # A target of its own keeps Kokkos's compiler flags away from the drivers.
  add_library(thalweg_kokkos OBJECT kernels/backend/kokkos/kokkos_backend.cpp)
  thalweg_target(thalweg_kokkos)
  target_link_libraries(thalweg_kokkos PRIVATE Kokkos::kokkos)
  target_sources(thalweg_internal PRIVATE $<TARGET_OBJECTS:thalweg_kokkos>)
  target_link_libraries(thalweg_internal INTERFACE $<LINK_ONLY:Kokkos::kokkos>)
  set_property(SOURCE kernels/backend/backends.cpp PROPERTY COMPILE_DEFINITIONS THALWEG_HAVE_KOKKOS)
elseif(THALWEG_KOKKOS AND NOT THALWEG_KOKKOS STREQUAL "AUTO")
  message(FATAL_ERROR "thalweg cannot find Kokkos. Set Kokkos_ROOT, or install libtrilinos-kokkos-dev.")
else()
  message(STATUS "thalweg: no Kokkos")
endif()
