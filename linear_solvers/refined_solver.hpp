#pragma once

#include <memory>
#include <vector>

#include "core/solve_context.hpp"
#include "kernels/row_folder.hpp"
#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// A symmetric matrix on a back end, with solutions that are accurate for the matrix itself, whatever the
/// factorization perturbed: plain refinement first, then Krylov steps, then a factorization that pivots.
class RefinedSolver {
 public:
  /// `off_diagonal` has both triangles.
  RefinedSolver(const SolveContext& context, Sparsity off_diagonal, std::vector<PivotKind> kinds, int expected_factorizations);

  const Sparsity& sparsity() const { return sparsity_; }
  const Index* columns() const { return columns_.data(); }
  double* off_diagonal() { return off_diagonal_.data(); }
  double* diagonal() { return diagonal_.data(); }
  std::string description() const { return fast_->description(); }

  bool factorize();
  Inertia inertia() const { return active_->inertia(); }

  /// Returns the backward error, which is below `target` unless refinement stalled.
  double solve(const double* rhs, double* solution, double target);

  /// Makes later factorizations pivot. Returns false if they already do, or cannot.
  bool escalate();
  void return_to_fast() { active_ = fast_.get(); }
  bool escalated() const { return active_ != fast_.get(); }

 private:
  std::unique_ptr<Factorization> analysed(std::string_view name);
  void apply_inverse(const double* rhs, double* solution);
  double update_residual(const double* rhs, const double* solution);
  double krylov_steps(const double* rhs, double* solution, double error, double target);

  SolveContext context_;
  FactorizationSettings settings_;
  Sparsity sparsity_;
  std::vector<PivotKind> kinds_;
  Index size_;
  RowFolder rows_;
  Mirror<Index> columns_;
  Vector off_diagonal_, diagonal_;
  Vector residual_, candidate_;
  Vector directions_, images_;  ///< of the Krylov steps
  std::unique_ptr<Factorization> fast_, pivoting_;
  Factorization* active_;
};

}  // namespace thalweg
