#pragma once

#include <atomic>
#include <mutex>

#include "linear_solvers/ldl/delayed_columns.hpp"
#include "linear_solvers/ldl/front_schedule.hpp"

namespace thalweg {

/// The numerical part of `ldl`, for one plan. Each front is a dense matrix: its panel, which becomes columns
/// of L, and to the right of that the update for its parent.
///
///   scatter the matrix into the panels, and eliminate the thin columns
///   for each front, children first and independent subtrees side by side:
///     add the children's updates to the panel, and with pivoting adopt the columns that they have delayed
///     factorize the panel, and form the update
class Multifrontal {
 public:
  /// For `pivoting` the plan must have no thin columns.
  Multifrontal(std::shared_ptr<const SupernodalPlan> plan, std::span<const PivotKind> kinds,
               const FactorizationSettings& settings, InstructionSet set, bool pivoting);

  const SupernodalPlan& plan() const { return plan_; }

  /// As Factorization's. The threshold counts only with pivoting, and `most_negative` only without. Where the
  /// delays would cost too much, the threshold is lowered until they fit, and stays so for the next matrices.
  bool factorize(const double* off_diagonal, const double* diagonal, Index most_negative, double threshold);
  /// Lets the next matrix try the full threshold again.
  void forget_lowered_threshold() { threshold_ceiling_ = 1; }
  Inertia inertia() const { return inertia_; }
  void solve(const double* rhs, double* solution);

 private:
  /// One thread's share of a front's columns from `first` up to `end`.
  struct Columns {
    Index first, end;
    int share, shares;
  };

  void load(const double* off_diagonal, const double* diagonal);
  void mix_matrix(const double* off_diagonal);
  void mix_vector(bool back);
  void eliminate(Pivots& pivots);
  void eliminate_subtrees(Pivots& pivots);
  void eliminate_front(Index s, const DenseFront& dense, int team, Pivots& pivots);
  bool pivot_in_front(Index s, const DenseFront& dense, PivotingWorkspace& workspace, Pivots& pivots);
  bool over_budget() const { return delay_cost_.load(std::memory_order_relaxed) > delay_budget_; }
  DenseBlock update_of(Index s) const;
  void add_updates(Index s, Index first, Index end, DenseBlock target, int threads) const;
  bool has_large_children(Index s) const;
  void add_update(Index child, Columns columns, DenseBlock target) const;

  int threads_;
  const Deadline* deadline_;
  std::atomic<bool> late_ = false;
  InstructionSet set_;
  bool pivoting_;
  std::shared_ptr<const SupernodalPlan> shared_plan_;
  const SupernodalPlan& plan_;
  FrontSchedule schedule_;
  std::vector<PivotKind> kinds_;  ///< by column
  std::unique_ptr<double[]> values_, updates_, scratch_, waiting_;
  std::vector<Index> column_of_;  ///< by matrix row
  std::size_t scratch_per_thread_ = 0;
  std::vector<double> inverse_pivots_, permuted_;
  Inertia inertia_;
  std::mutex counting_;

  // Only with pivoting.
  double threshold_ = 0, threshold_ceiling_ = 1;
  std::int64_t delay_budget_ = 0;  ///< in the nanoseconds of front_time
  std::atomic<std::int64_t> delay_cost_ = 0;
  std::vector<PivotedPanel> panels_;
  std::vector<Index> panel_columns_;
  std::vector<double> inverse_couplings_;
  std::vector<PivotingWorkspace> workspaces_;  ///< by team
};

}  // namespace thalweg
