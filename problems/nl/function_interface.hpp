#pragma once

#include <array>
#include <cstdio>

// The binary interface between a solver and a library of imported functions, which AMPL's funcadd.h defines.
// A test checks it with a library built against that header.

namespace thalweg::nl::abi {

struct Services;

/// Everything about one call.
struct Call {
  int arguments, real_arguments;
  int* places;  ///< k for reals[k], and −1 − k for texts[k]
  double* reals;
  const char** texts;
  double* gradient;  ///< null if it is not wanted
  double* hessian;   ///< likewise; a triangle, as HostFunction has it
  char* unwanted;    ///< for each real, whether no derivative by it will be read
  void* function_data;
  Services* services;
  std::array<void*, 2> for_ampl{};
  char* complaint = nullptr;  ///< a leading ' or " says that only first or second derivatives fail
  void* scratch = nullptr;    ///< for Services::borrow_memory
  void* private_data = nullptr;
  int inputs = 0, outputs = 0, text_inputs = 0, text_outputs = 0;
};

using Function = double (*)(Call*);
using Cleanup = void (*)(void*);

/// In the kind that a function is registered with.
inline constexpr int takes_text = 1, returns_text = 2, is_random = 4;

/// What the solver offers a library.
struct Services {
  FILE* errors;
  /// A negative count −1 − k means at least k arguments.
  void (*add_function)(const char* name, Function function, int kind, int count, void* data,
                       Services* services);
  long date;
  std::array<void*, 6> formatting;  ///< fprintf, printf, sprintf, vfprintf, vsprintf, strtod
  void* decryption;
  void* solver;
  void (*at_exit)(Services*, Cleanup, void*);
  void (*at_reset)(Services*, Cleanup, void*);
  void* (*borrow_memory)(void* scratch, std::size_t bytes);
  void (*add_table_handler)(void*, void*, char*, int, void*);
  void* private_data;
  void (*sort)(void*, std::size_t, std::size_t, int (*)(const void*, const void*, void*), void*);
  FILE *input, *output;
  std::array<void*, 31> files;  ///< C's functions from clearerr to ungetc
  void* auxiliary;
  char* (*environment)(const char*);
  void* break_function;
  void* break_data;
  std::array<void*, 2> bounded_formatting;  ///< snprintf, vsnprintf
  void (*add_random)(const char*, Function, Function, int, int, void*, Services*);
  void (*add_seed_setter)(Services*, void (*)(void*, unsigned long), void*);
};

}  // namespace thalweg::nl::abi
