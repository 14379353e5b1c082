#pragma once

#include <cstddef>

#include "core/types.hpp"
#include "kernels/backend/cpu/instruction_set.hpp"

namespace thalweg {

/// Part of a matrix stored by column.
struct DenseBlock {
  double* data;
  Index stride;

  double* column(Index j) const { return data + static_cast<std::ptrdiff_t>(j) * stride; }
  DenseBlock from(Index row, Index j) const { return {column(j) + row, stride}; }
};

/// target −= L D Lᵀ, on and under the diagonal; entries just above it are scratch.
///
/// This is not left to BLAS. Debian's serial OpenBLAS gives wrong products when two threads call it, and its
/// threaded ones reserve 128 MB for each core as they load. An entry's rounding does not depend on how the
/// work is cut up.
struct SymmetricProduct {
  static constexpr Index widest_strip = 192;

  /// Values of scratch that a call needs.
  static std::size_t scratch_size(Index depth);

  /// Does the target's columns from `left` up to `right`, which are at most widest_strip, in its rows from
  /// `top` up to `bottom`.
  void subtract(InstructionSet set, Index left, Index right, Index top, Index bottom, double* scratch) const;

  DenseBlock lower;   ///< L
  DenseBlock pivots;  ///< has D on its diagonal
  Index depth;        ///< the columns of L
  DenseBlock target;
  bool overwrite;                     ///< the target counts as 0
  const double* couplings = nullptr;  ///< D(k + 1, k) for each k, if D has 2 × 2 blocks
};

}  // namespace thalweg
