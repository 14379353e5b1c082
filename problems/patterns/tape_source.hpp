#pragma once

#include <span>
#include <string>

#include "problems/patterns/tapes.hpp"

namespace thalweg {

/// The one parameter of a generated kernel. The arrays are those of EvaluateTapes.
struct TapeArguments {
  const InstanceBlock* blocks;
  const double* constants;
  const Index* variables;
  const double* parameters;
  double* workspace;
};

std::string kernel_name(std::size_t stage);

/// CUDA C++ with a kernel for each stage that has blocks. It takes one block of instances_per_block threads
/// for each of them, and does what EvaluateTapes does, with registers in place of memory. Constants stay
/// data, so models that differ only in numbers and sizes have the same source.
std::string tape_source(const Tapes& tapes, std::span<const Tapes::Stage* const> stages);

}  // namespace thalweg
