#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "thalweg/problem_data.hpp"

namespace thalweg {

/// Where a matrix has entries. They may come in any order, and repeated ones are summed. Indices start at 0.
struct Triplets {
  std::vector<Index> rows, columns;
  /// Every entry, row by row, in place of the lists. For a Hessian, every entry of the lower triangle.
  bool dense = false;
};

/// Where the arrays that callbacks get are.
enum class Memory : std::uint8_t {
  host,
  cuda,    ///< on the current device. Work on them belongs in Options::cuda_stream
  kokkos,  ///< in the default execution space's memory; see thalweg/kokkos.hpp
};

/// A nonlinear program given by functions. Each returns false where it is undefined, and finds its output
/// filled with zeros. The derivatives are asked for only at the point of the latest `objective`.
///
/// A solver whose device has the same memory hands over its own arrays, with no copy.
struct CallbackModel {
  using In = std::span<const double>;
  using Out = std::span<double>;

  ProblemData data;
  Triplets jacobian_entries;
  /// An entry off the diagonal stands for both of its places, and may be in either.
  Triplets hessian_entries;

  std::function<bool(In x, double& objective)> objective;
  std::function<bool(In x, Out gradient)> gradient;
  std::function<bool(In x, Out constraints)> constraints;
  std::function<bool(In x, Out values)> jacobian;
  /// Of objective_weight · f + yᵀc. Without it, the solver approximates the Hessian.
  std::function<bool(In x, double objective_weight, In y, Out values)> hessian;

  Memory memory = Memory::host;
};

}  // namespace thalweg
