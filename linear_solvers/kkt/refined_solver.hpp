#pragma once

#include <memory>
#include <vector>

#include "core/solve_context.hpp"
#include "kernels/sparse/sparse_operator.hpp"
#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// The factorizations that have been analysed for one structure.
struct KktAnalysis {
  Sparsity sparsity;
  std::vector<PivotKind> kinds;
  std::unique_ptr<Factorization> fast, fallback;
};

/// A symmetric matrix on a back end, with solutions that are accurate for the matrix itself, whatever the
/// factorization perturbed: plain refinement first, then Krylov steps, then a factorization that pivots.
class RefinedSolver {
 public:
  /// `off_diagonal` has both triangles.
  RefinedSolver(const SolveContext& context, Sparsity off_diagonal, std::vector<PivotKind> kinds,
                int expected_factorizations);

  const SolveContext& context() const { return context_; }
  const Sparsity& sparsity() const { return analysis_->sparsity; }
  const Index* columns() const { return rows_.columns(); }
  double* off_diagonal() { return off_diagonal_.data(); }
  double* diagonal() { return diagonal_.data(); }

  /// With more negative eigenvalues than `most_negative` it may stop early, as Factorization describes.
  bool factorize(Index most_negative = std::numeric_limits<Index>::max());
  Inertia inertia() const { return active_->inertia(); }

  static constexpr double usual_target = 1e-10;
  /// Returns the backward error, which is below the target unless refinement stalled.
  double solve(const double* rhs, double* solution, double target = usual_target);
  /// ‖solution‖ / ‖rhs‖ in the last solve.
  double growth() const { return growth_; }

  /// Hands later matrices to the fallback on the CPU. Returns false if it has them already, or there is none.
  bool escalate();
  void return_to_fast() { active_ = analysis_->fast.get(); }
  bool escalated() const { return active_ != analysis_->fast.get(); }

 private:
  std::unique_ptr<Factorization> analyse_first_choice();
  void apply_inverse(const double* rhs, double* solution);
  double update_residual(const double* rhs, const double* solution);
  double krylov_steps(const double* rhs, double* solution, double error, double target);

  SolveContext context_;
  FactorizationSettings settings_;
  std::shared_ptr<KktAnalysis> analysis_;
  Index size_;
  SparseRows rows_;
  Vector off_diagonal_, diagonal_;
  Vector residual_, candidate_;
  int krylov_window_;
  Vector directions_, images_;  ///< of the Krylov steps
  double growth_ = 0;
  Factorization* active_ = nullptr;
};

}  // namespace thalweg
