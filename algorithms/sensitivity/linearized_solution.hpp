// How a solution moves with its problem's data. While the same bounds and constraints stay active, it solves
// a square system of equations, whose Jacobian is the KKT matrix of that active set (Fiacco, 1976). So one
// factorization gives every derivative by a back-solve. The iteration's own last factors would not do: they
// belong to the point before the solution, and may have a shift.

#pragma once

#include <optional>

#include "kernels/sparse/hessian_operator.hpp"
#include "linear_solvers/kkt/inertia_correction.hpp"
#include "thalweg/callbacks.hpp"
#include "thalweg/sensitivity.hpp"

namespace thalweg {

class LinearizedSolution {
 public:
  /// The problem must outlive this.
  LinearizedSolution(const Problem& problem, const WarmStart& solution, Options options);

  /// Why the derivatives may be wrong, if they may.
  const std::string& caveat() const { return caveat_; }

  /// Moves of the bounds. Only those of fixed variables, of equalities and of what is active have any effect.
  struct Moves {
    std::vector<double> variables, constraints;
  };

  SolutionChange follow(const Moves& moves);
  /// The derivatives of x_weightsᵀ x + y_weightsᵀ y by each move.
  Moves pull_back(std::span<const double> x_weights, std::span<const double> y_weights);
  /// The inverse of the reduced Hessian in these variables, by rows.
  std::vector<double> inverse_reduced_hessian(std::span<const Index> variables);

 private:
  /// What is solved for: Δx, and Δy for the problem as one to minimise.
  struct Step {
    std::vector<double> v, y;
  };

  void add_caveat(const std::string& reason);
  void find_active_set(const WarmStart& solution);
  void factorize(const std::vector<bool>& fixed, std::span<const double> barrier);
  Step solve(std::span<const double> r, std::span<const double> rc);
  /// H x + Jᵀ y
  std::vector<double> multiply(std::span<const double> x, std::span<const double> y);
  std::string bound_name(Index k) const;

  const Problem& problem_;
  const Index n_, m_;
  const double sense_;
  Options options_;
  Log log_{nullptr};
  Result counts_;
  std::unique_ptr<Backend> backend_;
  DerivativeValues derivatives_;
  HessianOperator hessian_;
  SparseOperator jacobian_;
  std::vector<double> gradient_, constraints_;
  std::vector<bool> held_;  ///< for each variable and then each constraint
  Vector barrier_, unshifted_, r_, rc_, dv_, dy_;
  std::optional<KktSystem> system_;
  std::optional<InertiaCorrection> correction_;
  bool factorized_ = false;
  std::string caveat_;
};

/// Of a symmetric definite matrix, by rows. Throws an Error with this message if it is singular to rounding.
std::vector<double> invert_definite(std::vector<double> matrix, Index size, const std::string& if_singular);

}  // namespace thalweg
