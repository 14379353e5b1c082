# One library that stands in for the driver, the runtime, cuBLAS, cuSOLVER, cuSPARSE and cuDSS. With its folder in
# LD_LIBRARY_PATH, the shipped modules run on the CPU. docs/gpu.md says what that does and does not show.

find_package(Boost QUIET COMPONENTS context)
find_package(Python3 3.10 QUIET)
if(NOT TARGET Boost::context OR NOT Python3_FOUND)
  message(STATUS "thalweg: no stand-in for CUDA, which needs Boost.Context and Python")
  return()
endif()

set(folder ${PROJECT_BINARY_DIR}/cuda_stand_in)
set(THALWEG_STAND_IN_FOLDER ${folder} PARENT_SCOPE)
add_library(cuda_stand_in SHARED)
thalweg_target(cuda_stand_in)
thalweg_sources(cuda_stand_in . blocks.cpp cusparse.cpp dense_libraries.cpp graphs.cpp machine.cpp modules.cpp runtime.cpp)
set_target_properties(cuda_stand_in PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${folder} CXX_VISIBILITY_PRESET default)
target_include_directories(cuda_stand_in SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(cuda_stand_in PRIVATE Boost::context thalweg::blas thalweg::amd ${CMAKE_DL_LIBS})
target_compile_definitions(cuda_stand_in PRIVATE
  STAND_IN_SOURCE="${CMAKE_CURRENT_SOURCE_DIR}" STAND_IN_CACHE="${folder}/cache"
  STAND_IN_PYTHON="${Python3_EXECUTABLE}" STAND_IN_COMPILER="${CMAKE_CXX_COMPILER}")

# It answers to each library's file name, and has each one's symbol versions.
set(names libcuda.so.1)
set(versions "")
foreach(library cudart cublas cusolver cusparse)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${CUDA_${library}_LIBRARY} OUTPUT_VARIABLE headers)
  string(REGEX MATCH "SONAME +([^\n]+)" ignored "${headers}")
  list(APPEND names ${CMAKE_MATCH_1})
  string(REPLACE cudart "cuda[A-Z]*; __cuda" prefix ${library})
  string(APPEND versions "${CMAKE_MATCH_1} { global: ${prefix}*; };\n")
endforeach()
if(TARGET thalweg_cudss)
  thalweg_sources(cuda_stand_in . cudss.cpp)
  target_include_directories(cuda_stand_in SYSTEM PRIVATE ${THALWEG_CUDSS_INCLUDE_DIR})
  list(APPEND names libcudss.so.1 libcudss_mtlayer_gomp.so.1)
  string(APPEND versions "libcudss.so.1 { global: cudss*; };\n")
endif()
file(CONFIGURE OUTPUT ${folder}/versions.map CONTENT "${versions}stand_in { global: stand_in_*; cuDevice*; local: *; };\n")
thalweg_exports(cuda_stand_in ${folder}/versions.map)
foreach(name ${names})
  file(CREATE_LINK libcuda_stand_in.so ${folder}/${name} SYMBOLIC)
endforeach()

# The program on the stand-in. Its first run translates the module, so the build makes that run.
file(CONFIGURE OUTPUT ${folder}/thalweg @ONLY CONTENT [[#!/bin/sh
LD_LIBRARY_PATH='@folder@' exec '@PROJECT_BINARY_DIR@/thalweg' "$@"
]])
file(CHMOD ${folder}/thalweg PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
add_custom_command(OUTPUT ${folder}/devices.txt
  COMMAND ${folder}/thalweg devices > ${folder}/devices.txt
  DEPENDS cuda_stand_in thalweg_program thalweg_cuda translate_ptx.py ptx_instructions.py ptx_support.hpp
  COMMENT "Translating the CUDA module for the stand-in")
add_custom_target(cuda_stand_in_translation ALL DEPENDS ${folder}/devices.txt)
