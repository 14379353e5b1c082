// Threshold pivoting inside one front, after Duff and Reid (1983) and Duff and Pralet (2007).
//
// Only the front's first `width` columns are complete, so only they can be pivots. A 1 × 1 or 2 × 2 pivot
// passes if no entry of its columns of L exceeds 1 / u. Columns that find no pivot are delayed to the parent
// front.
//
//   take every pivot that passes at a strict u, and then every one that passes at the caller's
//   while more columns are left than the front has rows below:
//     take one by the rule of the fixed order, which replaces a pivot that is too small
//
// The last step bounds the delays, so that no front is more than about twice its planned height. It is
// reached only for a matrix within u of a singular one: the columns that are left are negligible among
// themselves, and more of them than there are other rows must be dependent.

#pragma once

#include "linear_solvers/ldl/dense_front.hpp"

namespace thalweg {

/// The complete columns of a front, in the order of their elimination once it is factorized. The eliminated
/// ones hold L under the diagonal and D on it, and the delayed ones what is left of the matrix.
struct PivotedPanel {
  double* values;
  Index* columns;  ///< which column of the plan each one is
  Index width, eliminated;

  Index delayed() const { return width - eliminated; }
};

/// Factorizes the panel as far as the threshold allows, and sets the lower triangle of `update` to −L₂ D L₂ᵀ,
/// where L₂ is the last `below` rows. Below safe_pivot, no column is delayed. `couplings` is scratch, with
/// room for the panel's width.
void factorize_with_pivoting(const DenseFront& dense, PivotedPanel& panel, Index below, double threshold,
                             DenseBlock update, double* couplings, Pivots& pivots);

}  // namespace thalweg
