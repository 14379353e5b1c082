#pragma once

#include <memory>
#include <string_view>

#include "kernels/backend/backend.hpp"
#include "kernels/backend/cpu/instruction_set.hpp"
#include "kernels/backend/strict/guarded_memory.hpp"
#include "thalweg/options.hpp"

namespace thalweg {

/// `threads` of 0 takes OpenMP's default.
std::unique_ptr<Backend> make_cpu_backend(int threads, InstructionSet set = widest_instruction_set());

/// Throws an Error that says why if there is no CUDA module, driver or device.
std::unique_ptr<Backend> make_cuda_backend(const CudaSettings& settings = {});

bool has_cuda_module();
bool has_nvidia_driver();
/// Throws likewise, having filled in what it could.
void survey_cuda(CudaSurvey& survey);

/// Works in Kokkos's default execution space, and starts Kokkos if the application has not. Throws an Error
/// if this build has no Kokkos, or the application has finalized it.
std::unique_ptr<Backend> make_kokkos_backend();

/// The CPU under a GPU's rules: host code that touches its memory faults, a kernel that is handed a host
/// array throws an Error, and indices run in shuffled order.
std::unique_ptr<Backend> make_strict_backend(GuardedMemory::Guard guard = GuardedMemory::Guard::fastest);

/// The back end for a value of the `device` option other than "auto".
std::unique_ptr<Backend> make_backend(std::string_view device, const Options& options);

/// The number of threads for a value of the `threads` option.
int resolve_threads(int threads);

}  // namespace thalweg
