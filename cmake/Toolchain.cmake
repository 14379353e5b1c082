# Compiler settings, applied by thalweg_target() so that a parent project's own targets are left alone.

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(THALWEG_CCACHE ccache)
  if(THALWEG_CCACHE)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${THALWEG_CCACHE})
    set(CMAKE_CUDA_COMPILER_LAUNCHER ${THALWEG_CCACHE})
  endif()
endif()

function(thalweg_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  # Programs lie beside the modules that they load.
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    UNITY_BUILD_MODE GROUP
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  # Without errno and traps, loops with branches and square roots vectorise. NaN and infinity keep their meaning.
  set(flags -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -fno-math-errno -fno-trapping-math)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    list(APPEND flags -ffp-contract=fast)
  endif()
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_CXX_FLAGS MATCHES "-O")
    list(APPEND flags -O3)  # a parent that sets no build type does not mean to have a slow solver
  endif()
  if(THALWEG_WERROR)
    list(APPEND flags -Werror)
  endif()
  if(THALWEG_SANITIZE)
    list(APPEND flags -fsanitize=${THALWEG_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${THALWEG_SANITIZE})
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

# Adds files of one folder. With CMAKE_UNITY_BUILD they are one translation unit, which CI uses where it
# would otherwise spend its time on the same system headers again and again.
function(thalweg_sources target folder)
  list(TRANSFORM ARGN PREPEND ${folder}/ OUTPUT_VARIABLE files)
  if(NOT files)  # all that the folder has
    file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  endif()
  target_sources(${target} PRIVATE ${files})
  string(MAKE_C_IDENTIFIER ${folder} group)
  set_source_files_properties(${files} PROPERTIES UNITY_GROUP ${group})
endfunction()
