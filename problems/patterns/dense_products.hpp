// A function of a sum s adds d · ∇s ∇sᵀ to the Hessian. In a curve fit there are thousands of such sums, all
// in the same few parameters. Together they add Gᵀ diag(d) G, where G has their gradients as rows: one dense
// product, after which every factorization and every retry of a shift sees only the small result.

#pragma once

#include "core/sparsity.hpp"

namespace thalweg {

/// Sums that share most of their variables.
struct DenseProduct {
  std::vector<Index> sums, variables;  ///< both ascend

  /// G, padded to whole tiles: for each entry, its position among the sums' gradients, or −1.
  std::vector<Index> entries;
  Index stride = 0;
  std::vector<Index> weights;  ///< where each sum's d is

  // The tiles on and under the diagonal, as AddDenseProduct reads them.
  std::vector<Index> tile_corners, targets;
};

/// Groups those rows of `gradients` that are `curved` and for which a dense product pays. The weights and the
/// targets are left to the caller.
std::vector<DenseProduct> find_dense_products(const Sparsity& gradients, const std::vector<bool>& curved,
                                              Index variables);

/// `hessian` must have an entry for each pair of the product's variables.
void aim_at_hessian(const Sparsity& hessian, DenseProduct& product);

}  // namespace thalweg
