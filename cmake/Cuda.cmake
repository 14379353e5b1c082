# The CUDA back end is a module, loaded when a solve first asks for it. The program needs no CUDA library.

if(THALWEG_CUDA STREQUAL "AUTO")
  include(CheckLanguage)
  check_language(CUDA)
  if(NOT CMAKE_CUDA_COMPILER)
    set(THALWEG_CUDA OFF)
  endif()
endif()
if(NOT THALWEG_CUDA)
  message(STATUS "thalweg: no CUDA")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES 80-real 90)
endif()
enable_language(CUDA)
message(STATUS "thalweg: CUDA ${CMAKE_CUDA_COMPILER_VERSION} for ${CMAKE_CUDA_ARCHITECTURES}")

add_library(thalweg_cuda MODULE kernels/cuda/cuda_backend.cu)
target_include_directories(thalweg_cuda PRIVATE ${PROJECT_SOURCE_DIR})
# Spelled out, because CMake before 3.25.2 does not know that nvcc has C++20.
target_compile_options(thalweg_cuda PRIVATE -std=c++20 -Xcompiler=-Wall,-Wextra
  "$<$<BOOL:${THALWEG_WERROR}>:--Werror=all-warnings;-Xcompiler=-Werror>")
set_target_properties(thalweg_cuda PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(thalweg_program thalweg_cuda)
