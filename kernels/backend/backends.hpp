#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "kernels/backend/backend.hpp"
#include "kernels/backend/cpu/instruction_set.hpp"
#include "kernels/backend/strict/guarded_memory.hpp"

namespace thalweg {

/// `threads` of 0 takes OpenMP's default.
std::unique_ptr<Backend> make_cpu_backend(int threads, InstructionSet set = widest_instruction_set());

/// Works on the current device, in the given cudaStream_t or else one of its own. Throws an Error that says
/// why if there is no CUDA module, driver or device.
std::unique_ptr<Backend> make_cuda_backend(void* stream = nullptr);

/// Works in Kokkos's default execution space, and starts Kokkos if the application has not. Throws an Error
/// if this build has no Kokkos.
std::unique_ptr<Backend> make_kokkos_backend();

/// The CPU under a GPU's rules: host code that touches its memory faults, a kernel that is handed a host
/// array throws an Error, and indices run in shuffled order.
std::unique_ptr<Backend> make_strict_backend(GuardedMemory::Guard guard = GuardedMemory::Guard::fastest);

/// The back end for a value of the `device` option other than "auto".
std::unique_ptr<Backend> make_backend(std::string_view device, int threads, void* cuda_stream = nullptr);

struct BackendChoice {
  std::unique_ptr<Backend> backend;
  std::string reason;
};

/// What "auto" means: the GPU if there is one and the problem is large enough to gain, else the CPU.
BackendChoice choose_backend(
    std::int64_t variables, int threads,
    const std::function<std::unique_ptr<Backend>()>& make_gpu = [] { return make_cuda_backend(); });

/// The number of threads for a value of the `threads` option.
int resolve_threads(int threads);

}  // namespace thalweg
