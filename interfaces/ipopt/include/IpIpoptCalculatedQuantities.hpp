#pragma once

#include "IpIpoptNLP.hpp"

namespace Ipopt {

enum ENormType { NORM_1 = 0, NORM_2, NORM_MAX };  // NOLINT(performance-enum-size): programs cast it from int

/// Measures of the iterate within intermediate_callback, and of the solution from finalize_solution on. Those
/// that are not `unscaled` apply the scales that the program has given.
class IPOPTLIB_EXPORT IpoptCalculatedQuantities : public ReferencedObject {
 public:
  explicit IpoptCalculatedQuantities(std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve);

  SmartPtr<IpoptNLP>& GetIpoptNLP() { return nlp_; }

  Number curr_f();
  Number unscaled_curr_f();

  Number curr_nlp_constraint_violation(ENormType norm);
  Number unscaled_curr_nlp_constraint_violation(ENormType norm);
  Number curr_primal_infeasibility(ENormType norm) { return curr_nlp_constraint_violation(norm); }
  Number curr_constraint_violation() { return curr_nlp_constraint_violation(NORM_1); }
  Number curr_orig_bounds_violation(ENormType norm);
  Number unscaled_curr_orig_bounds_violation(ENormType norm);

  Number curr_dual_infeasibility(ENormType norm);
  Number unscaled_curr_dual_infeasibility(ENormType norm);
  /// Of the products of the multipliers and the distances from their bounds, each less `mu`.
  Number curr_complementarity(Number mu, ENormType norm);
  Number unscaled_curr_complementarity(Number mu, ENormType norm);

  /// What the solved test holds against `tol`, which no scale changes.
  Number curr_nlp_error();
  Number unscaled_curr_nlp_error() { return curr_nlp_error(); }

 private:
  std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve_;
  SmartPtr<IpoptNLP> nlp_;
};

}  // namespace Ipopt
