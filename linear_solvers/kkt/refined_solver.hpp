#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <vector>

#include "core/solve_context.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/sparse/sparse_operator.hpp"
#include "linear_solvers/factorization.hpp"
#include "linear_solvers/kkt/pivot_policy.hpp"

namespace thalweg {

/// The factorizations that have been analysed for one structure.
struct KktAnalysis {
  Sparsity sparsity;
  std::vector<PivotKind> kinds;
  Deadline deadline;  ///< of the solve that is using them
  std::unique_ptr<Factorization> fast;
  std::unique_ptr<Factorization> fallback;  ///< for a first choice that cannot pivot
  bool has_history = false;                 ///< the values of some solve may have changed how it pivots
};

/// A symmetric matrix on a back end, with solutions that are accurate for the matrix itself, whatever the
/// factorization perturbed: by refinement, and where that fails by a factorization that pivots.
class RefinedSolver {
 public:
  /// `off_diagonal` has both triangles. `typical` may be empty.
  RefinedSolver(const SolveContext& context, Sparsity off_diagonal, std::vector<PivotKind> kinds,
                int expected_factorizations, const TypicalValues& typical = {});

  const SolveContext& context() const { return context_; }
  const Sparsity& sparsity() const { return analysis_->sparsity; }
  const Index* columns() const { return rows_.columns(); }
  double* off_diagonal() { return off_diagonal_.data(); }
  double* diagonal() { return diagonal_.data(); }

  /// Names the rows of the constraints. To lift them is to lower their diagonal entries for a fixed order
  /// only, which refinement then has to undo.
  void set_constraint_rows(Index first, Index count) { constraint_rows_ = {first, count}; }

  /// With more negative eigenvalues than `most_negative` it may stop early, as Factorization describes.
  bool factorize(Index most_negative = std::numeric_limits<Index>::max());
  Inertia inertia() const { return active_->inertia(); }

  static constexpr double usual_target = 1e-10;
  /// Launches work on a solution. It may be given one that proves inaccurate, and is then called again.
  using Sequel = std::function<void(const double* solution)>;
  /// Returns the backward error, which is below the target unless refinement stalled. On a GPU, one wait
  /// serves both the check of a solution and its sequel.
  double solve(const double* rhs, double* solution, double target = usual_target, const Sequel& sequel = {});

  // These take effect with the next factorization. See PivotPolicy.
  void next_matrix() { policy_.next_matrix(); }
  /// For factors that have failed to give a solution. Returns false if they were computed with pivoting.
  bool take_more_care();
  /// The same for an inertia in doubt, which lifting would not settle. Pairs the pivots if that promises to
  /// mend the fixed order, and otherwise turns to pivoting.
  bool pivot_more();
  /// Turns to pivoting, and leaves the present factors usable.
  void pivot_next() { policy_.begin_spell(); }
  void return_to_fixed_order() { policy_.end_spell(); }

  /// Replaced pivots count as harmless if they leave the first `rows` entries of a solution as they are.
  void watch_rows(Index rows) { watched_rows_ = rows; }
  /// Whether the first choice can pivot, so that pivoting costs no further analysis.
  bool can_pivot() const { return can_pivot_; }
  /// Whether the last factorization had to pivot.
  bool is_pivoting() const { return pivoting_; }
  /// Whether the fixed order replaced pivots, and no solve has yet shown that to be harmless.
  bool factors_in_doubt() const { return factors_in_doubt_; }

 private:
  std::unique_ptr<Factorization> analyse_first_choice(const TypicalValues& typical);
  Factorization& fallback();
  bool replaced_many() const;
  bool waits_cost() const { return !context_.backend.traits().shares_host_memory; }
  void apply_inverse(const double* rhs, double* solution);
  Later<FinishResidual::Result> update_residual(const double* rhs, const double* solution);
  double refine(const double* rhs, double* solution, double target, const Sequel& early, bool& sequel_done);

  SolveContext context_;
  std::shared_ptr<KktAnalysis> analysis_;
  FactorizationSettings settings_;
  Index size_;
  Index watched_rows_;
  std::pair<Index, Index> constraint_rows_;
  SparseRows rows_;
  Vector off_diagonal_, diagonal_;
  Vector residual_, candidate_;
  double unrefined_error_ = infinity;  ///< of a solution by the present factors
  PivotPolicy policy_;
  bool can_pivot_ = false, pivoting_ = false, factors_in_doubt_ = false;
  Factorization* active_ = nullptr;
};

}  // namespace thalweg
