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
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  # Programs lie beside the modules that they load.
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  # Without errno and traps, loops with branches and square roots vectorise. NaN and infinity keep their meaning.
  set(flags -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -fno-math-errno -fno-trapping-math)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    list(APPEND flags -ffp-contract=fast)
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
