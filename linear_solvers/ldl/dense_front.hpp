#pragma once

#include <cstddef>

#include "kernels/backend/cpu/instruction_set.hpp"
#include "linear_solvers/ldl/pivots.hpp"
#include "linear_solvers/ldl/symmetric_product.hpp"

namespace thalweg {

/// The dense arithmetic on one front. Entries above the diagonal are scratch.
class DenseFront {
 public:
  /// `scratch` has `scratch_per_thread` values for each thread.
  DenseFront(InstructionSet set, int threads, double* scratch, std::size_t scratch_per_thread)
      : set_(set), threads_(threads), scratch_(scratch), scratch_per_thread_(scratch_per_thread) {}

  int threads() const { return threads_; }
  InstructionSet instruction_set() const { return set_; }

  /// Overwrites a panel with L under the diagonal and D on it. Its first column is `first_column` of L.
  void factorize(DenseBlock panel, Index height, Index width, Index first_column, Pivots& pivots) const;

  /// Sets the lower triangle of `update` to −L₂ D L₂ᵀ, where L₂ is the factorized panel's last `below` rows.
  void form_update(DenseBlock panel, Index width, Index below, DenseBlock update) const;

  /// Applies the product to this many rows and columns of its target.
  void subtract(const SymmetricProduct& product, Index rows, Index columns) const;

 private:
  InstructionSet set_;
  int threads_;
  double* scratch_;
  std::size_t scratch_per_thread_;
};

}  // namespace thalweg
