#include "linear_solvers/ldl/multifrontal.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "core/huge_pages.hpp"
#include "core/stopwatch.hpp"
#include "kernels/kernel.hpp"
#include "linear_solvers/ldl/parallel.hpp"
#include "linear_solvers/ldl/substitution.hpp"
#include "linear_solvers/ldl/thin_elimination.hpp"
#include "linear_solvers/mixing.hpp"

namespace thalweg {
namespace {

/// The delays of a small matrix may add this much work.
constexpr double least_delay_budget = 1e5;
/// Such a front takes far longer than a look at the clock.
constexpr Index tall_front = 200;

}  // namespace

Multifrontal::Multifrontal(std::shared_ptr<const SupernodalPlan> plan, std::span<const PivotKind> kinds,
                           const FactorizationSettings& settings, InstructionSet set, bool pivoting)
    : threads_(settings.threads),
      deadline_(settings.deadline),
      set_(set),
      pivoting_(pivoting),
      shared_plan_(std::move(plan)),
      plan_(*shared_plan_),
      schedule_(schedule_fronts(plan_, threads_)),
      values_(make_large_array<double>(plan_.values)),
      updates_(make_large_array<double>(schedule_.update_values)),
      waiting_(std::make_unique_for_overwrite<double[]>(schedule_.teams.empty() ? 0 : plan_.rows.size())),
      column_of_(inverse_permutation(plan_.order)),
      inverse_pivots_(kinds.size()),
      permuted_(kinds.size()) {
  kinds_.reserve(kinds.size());
  for (const Index row : plan_.order) kinds_.push_back(kinds[row]);
  for (Index s = 0; s < size_of(plan_.supernodes); ++s) {
    // A child delays at most as many columns as it has rows below.
    Index width = plan_.supernodes[s].width;
    for (const Index child : plan_.children.row(s)) width += pivoting ? plan_.supernodes[child].below : 0;
    scratch_per_thread_ = std::max({scratch_per_thread_, SymmetricProduct::scratch_size(width),
                                    std::size_t{1} * width + plan_.supernodes[s].below});
  }
  scratch_ = std::make_unique_for_overwrite<double[]>(threads_ * scratch_per_thread_);
  if (!pivoting) return;
  double planned = 0;
  for (const auto& node : plan_.supernodes) planned += front_time(node.width, node.below);
  delay_budget_ = std::llround(least_delay_budget + delay_allowance * planned);
  panels_.resize(plan_.supernodes.size());
  panel_columns_.resize(kinds.size());
  inverse_couplings_.resize(kinds.size());
  workspaces_.resize(threads_);
}

bool Multifrontal::factorize(const double* off_diagonal, const double* diagonal, Index most_negative,
                             double threshold) {
  Pivots pivots{};
  late_ = false;
  for (;;) {
    threshold_ = std::min(threshold, threshold_ceiling_);
    delay_cost_ = 0;
    for (PivotingWorkspace& workspace : workspaces_) {
      workspace.values.rewind();
      workspace.columns.rewind();
    }
    load(off_diagonal, diagonal);
    // With two reasons to stop early, which came first would depend on the threads.
    pivots = {kinds_.data(), inverse_pivots_.data(), inverse_couplings_.data(),
              pivoting_ ? size_of(kinds_) : most_negative};
    eliminate(pivots);
    if (late_) return false;
    if (!over_budget()) break;
    threshold_ceiling_ = threshold_cut * threshold_;
  }
  if (pivots.too_many_negative()) {
    inertia_ = {.negative = most_negative + 1};  // the counts so far depend on the threads
    return true;
  }
  const Index zero = pivots.null_positive + pivots.null_negative,
              negative = pivots.negative - pivots.null_negative;
  inertia_ = {size_of(kinds_) - negative - zero, negative, zero, pivots.perturbed};
  return pivots.undefined == 0;
}

void Multifrontal::solve(const double* rhs, double* solution) {
  in_shares(threads_, permuted_.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t j = first; j < end; ++j) permuted_[j] = rhs[plan_.order[j]];
  });
  mix_vector(false);
  substitute(set_,
             {plan_, schedule_, values_.get(), inverse_pivots_.data(), panels_, inverse_couplings_.data()},
             permuted_.data(), {scratch_.get(), scratch_per_thread_, waiting_.get()});
  mix_vector(true);
  in_shares(threads_, permuted_.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t row = first; row < end; ++row) solution[row] = permuted_[column_of_[row]];
  });
}

void Multifrontal::load(const double* off_diagonal, const double* diagonal) {
  double* values = values_.get();
  double* beyond_thin_diagonal = values + plan_.thin.rows();
  in_shares(threads_, plan_.values - plan_.thin.rows(), [&](std::size_t first, std::size_t end) {
    std::fill(beyond_thin_diagonal + first, beyond_thin_diagonal + end, 0);
  });
  in_shares(threads_, plan_.order.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t j = first; j < end; ++j) values[plan_.diagonal[j]] = diagonal[plan_.order[j]];
  });
  in_shares(threads_, plan_.sources.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t k = first; k < end; ++k) values[plan_.destinations[k]] = off_diagonal[plan_.sources[k]];
  });
  mix_matrix(off_diagonal);
}

/// Turns the loaded K into K', as in mixing.hpp.
void Multifrontal::mix_matrix(const double* off_diagonal) {
  double* values = values_.get();
  for (std::size_t list = 0; list < plan_.additions.size(); ++list) {
    const double t = list % 2 == 1 ? Mixing::amount : -Mixing::amount;
    const std::span additions(plan_.additions[list]);
    in_shares(threads_, additions.size(), [&](std::size_t first, std::size_t end) {
      for (const auto [source, destination] : additions.subspan(first, end - first))
        values[destination] += t * off_diagonal[source];
    });
  }
  in_shares(threads_, plan_.mixed_pairs.size(), [&](std::size_t first, std::size_t end) {
    for (const auto& pair : std::span(plan_.mixed_pairs).subspan(first, end - first)) {
      const double t = Mixing::amount * pair.sign, added = t * values[plan_.diagonal[pair.constraint]];
      values[plan_.diagonal[pair.variable]] += t * (2 * values[pair.coupling] + added);
      values[pair.coupling] += added;
    }
  });
}

/// Multiplies by Tᵀ on the way in, and by T on the way `back`.
void Multifrontal::mix_vector(bool back) {
  in_shares(threads_, plan_.mixed_pairs.size(), [&](std::size_t first, std::size_t end) {
    for (const auto& pair : std::span(plan_.mixed_pairs).subspan(first, end - first)) {
      const Index from = back ? pair.variable : pair.constraint, to = back ? pair.constraint : pair.variable;
      permuted_[to] += Mixing::amount * pair.sign * permuted_[from];
    }
  });
}

void Multifrontal::eliminate(Pivots& pivots) {
  eliminate_thin_runs(set_, plan_, schedule_.thin_before, false, values_.get(), pivots);
  if (!pivots.too_many_negative()) eliminate_subtrees(pivots);
  eliminate_thin_runs(set_, plan_, schedule_.thin_after, false, values_.get(), pivots);
  const DenseFront dense(set_, threads_, scratch_.get(), scratch_per_thread_);
  for (const Index s : schedule_.top) {
    if (pivots.too_many_negative()) return;
    eliminate_front(s, dense, 0, pivots);
  }
}

void Multifrontal::eliminate_subtrees(Pivots& pivots) {
  std::atomic<bool> abandoned = false;
  side_by_side_or_throw(size_of(schedule_.teams), [&](int team) {
    Pivots own{pivots.kinds, pivots.inverse, pivots.inverse_coupling, pivots.most_negative};
    const DenseFront dense(set_, 1, scratch_.get() + team * scratch_per_thread_, scratch_per_thread_);
    eliminate_thin_runs(set_, plan_, schedule_.teams[team].thin, true, values_.get(), own);
    for (const Index s : schedule_.teams[team].supernodes) {
      if (own.too_many_negative() || abandoned) break;
      eliminate_front(s, dense, team, own);
    }
    if (own.too_many_negative()) abandoned = true;
    const std::scoped_lock lock(counting_);
    pivots.add_counts(own);
  });
}

DenseBlock Multifrontal::update_of(Index s) const {
  return {updates_.get() + schedule_.update_offset[s], plan_.supernodes[s].below};
}

void Multifrontal::eliminate_front(Index s, const DenseFront& dense, int team, Pivots& pivots) {
  const auto& node = plan_.supernodes[s];
  const DenseBlock panel{values_.get() + node.panel, node.height()};
  if (node.height() > tall_front && deadline_ != nullptr && deadline_->has_passed()) late_ = true;
  if (late_.load(std::memory_order_relaxed) || over_budget()) return;
  add_updates(s, 0, node.width, panel, dense.threads());
  if (pivoting_) {
    if (!pivot_in_front(s, dense, workspaces_[team], pivots)) return;
  } else {
    dense.factorize(panel, node.height(), node.width, node.first_column, pivots);
    if (pivots.too_many_negative()) return;
    dense.form_update(panel, node.width, node.below, update_of(s));
  }
  add_updates(s, node.width, node.height(), update_of(s), dense.threads());
}

/// Returns false if the delayed columns exceed the budget.
bool Multifrontal::pivot_in_front(Index s, const DenseFront& dense, PivotingWorkspace& workspace,
                                  Pivots& pivots) {
  const auto& node = plan_.supernodes[s];
  Index* columns = panel_columns_.data() + node.first_column;
  std::iota(columns, columns + node.width, node.first_column);
  panels_[s] = {values_.get() + node.panel, columns, node.width, 0};
  if (const Index adopted = count_delayed_columns(plan_, s, panels_); adopted > 0) {
    const double cost = front_time(node.width + adopted, node.below) - front_time(node.width, node.below);
    delay_cost_ += std::llround(std::min(cost, 1.0 + static_cast<double>(delay_budget_)));
    if (over_budget()) return false;
    adopt_delayed_columns(plan_, s, adopted, panels_, workspace);
  }
  if (size_of(workspace.couplings) < panels_[s].width) workspace.couplings.resize(panels_[s].width);
  factorize_with_pivoting(dense, panels_[s], node.below, threshold_, update_of(s), workspace.couplings.data(),
                          pivots);
  return true;
}

/// Adds the children's updates. A column has one thread, which keeps the order of its sums.
void Multifrontal::add_updates(Index s, Index first, Index end, DenseBlock target, int threads) const {
  const int shares = threads > 1 && has_large_children(s) ? threads : 1;
  side_by_side(shares, [&](int share) {
    run_with(set_, [&] {
      for (const Index child : plan_.children.row(s)) add_update(child, {first, end, share, shares}, target);
    });
  });
}

bool Multifrontal::has_large_children(Index s) const {
  constexpr double least_shared_entries = 2e4;
  double entries = 0;
  for (const Index child : plan_.children.row(s))
    entries += 1.0 * plan_.supernodes[child].below * plan_.supernodes[child].below;
  return entries >= least_shared_entries;
}

/// Adds what a child's update has in these columns. The corner of `target` is the front's entry (first,
/// first).
void Multifrontal::add_update(Index child, Columns columns, DenseBlock target) const {
  const auto [first, end, share, shares] = columns;
  const DenseBlock update = update_of(child);
  const Index count = plan_.supernodes[child].below;
  const Index* place = plan_.rows_in_parent.data() + plan_.supernodes[child].rows;
  // The last rows are often consecutive in the parent too, and need no index.
  Index tail = count - 1;
  while (tail > 0 && place[tail - 1] + 1 == place[tail]) --tail;
  for (auto j = static_cast<Index>(std::lower_bound(place, place + count, first) - place);
       j < count && place[j] < end; ++j) {
    if (shares > 1 && place[j] % shares != share) continue;
    const double* from = update.column(j);
    double* to = target.column(place[j] - first);
    Index i = j;
    for (; i < tail; ++i) to[place[i] - first] += from[i];
    const Index shift = place[tail] - tail - first;
    THALWEG_INDEPENDENT
    for (; i < count; ++i) to[i + shift] += from[i];
  }
}

}  // namespace thalweg
