#pragma once

#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// The condensed formulation. In a KKT matrix the rows after the primal ones have only a diagonal D among
/// themselves, so they can all be eliminated first:
///
///     [ W  Aᵀ ] [x]   [b]
///     [ A  D  ] [y] = [c]      becomes      (W − Aᵀ D⁻¹ A) x = b − Aᵀ D⁻¹ c,      y = D⁻¹ (c − A x).
///
/// The condensed matrix is positive definite exactly when the step descends, so `inner` needs no pivoting at
/// all. An equality's zero in D is replaced by a small negative number, which refinement against the whole
/// matrix undoes, as in the method of multipliers.
std::unique_ptr<Factorization> make_condensed(Backend& backend, std::unique_ptr<Factorization> inner);

}  // namespace thalweg
