#pragma once

#include <cstdint>

// What passes between the library and its CUDA module, besides the Backend.

namespace thalweg {

/// When tapes are compiled to native kernels.
enum class Compiling : std::uint8_t { never, where_it_pays, always };

struct CudaSettings {
  int device = -1;         ///< or the calling thread's current one
  void* stream = nullptr;  ///< a cudaStream_t on that device, or one of the back end's own
  Compiling compiling = Compiling::where_it_pays;
};

struct CudaSurvey {
  int runtime_version = 0, driver_version = 0;  ///< 1000 · major + 10 · minor
  int devices = 0;
};

}  // namespace thalweg
