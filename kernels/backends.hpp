#pragma once

#include <memory>
#include <string_view>

#include "kernels/backend.hpp"
#include "kernels/instruction_set.hpp"

namespace thalweg {

/// `threads` of 0 takes OpenMP's default.
std::unique_ptr<Backend> make_cpu_backend(int threads, InstructionSet set = widest_instruction_set());

/// Loads the CUDA module. Throws an Error that says why if there is no module, driver or device.
std::unique_ptr<Backend> make_cuda_backend();

/// The back end for a value of the `device` option.
std::unique_ptr<Backend> make_backend(std::string_view device, int threads);

/// The number of threads for a value of the `threads` option.
int resolve_threads(int threads);

}  // namespace thalweg
