#include "linear_solvers/ldl/ldl.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <limits>
#include <mutex>

#include "kernels/kernel.hpp"
#include "linear_solvers/ldl/dense_front.hpp"
#include "linear_solvers/ldl/front_schedule.hpp"
#include "linear_solvers/ldl/ordering.hpp"
#include "linear_solvers/ldl/parallel.hpp"
#include "linear_solvers/ldl/substitution.hpp"
#include "linear_solvers/ldl/thin_elimination.hpp"

namespace thalweg {
namespace {

class Ldl final : public Factorization {
 public:
  Ldl(const FactorizationSettings& settings, InstructionSet set)
      : threads_(settings.threads), expected_factorizations_(settings.expected_factorizations), set_(set) {}

  std::string description() const override {
    if (ordering_.empty()) return "ldl";
    return fmt::format("ldl ({} order, {:.0f} entries in L, {:.2g} operations)", ordering_, entries_,
                       operations_);
  }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    const EliminationTree tree = choose_ordering(off_diagonal, kinds, {expected_factorizations_});
    ordering_ = tree.ordering;
    entries_ = tree.entries;
    operations_ = tree.operations;
    plan_ = plan_supernodes(off_diagonal, tree);
    schedule_ = schedule_fronts(plan_, threads_);

    kinds_.clear();
    for (const Index row : plan_.order) kinds_.push_back(kinds[row]);
    scratch_per_thread_ = 0;
    for (const auto& node : plan_.supernodes) {
      scratch_per_thread_ = std::max(
          {scratch_per_thread_, SymmetricProduct::scratch_size(node.width), std::size_t{1} * node.height()});
    }
    values_ = std::make_unique_for_overwrite<double[]>(plan_.values);
    updates_ = std::make_unique_for_overwrite<double[]>(schedule_.update_values);
    scratch_ = std::make_unique_for_overwrite<double[]>(threads_ * scratch_per_thread_);
    waiting_ = std::make_unique_for_overwrite<double[]>(schedule_.teams.empty() ? 0 : plan_.rows.size());
    column_of_ = inverse_permutation(plan_.order);
    inverse_pivots_.resize(kinds.size());
    permuted_.resize(kinds.size());
  }

  void limit_negative_eigenvalues(Index most) override { most_negative_ = most; }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    load(off_diagonal, diagonal);
    Pivots pivots{kinds_.data(), inverse_pivots_.data(), most_negative_};
    eliminate(pivots);
    if (pivots.too_many_negative()) {
      inertia_ = {.negative = most_negative_ + 1};  // the counts so far depend on the threads
      return true;
    }

    Index positive = 0, negative = 0;
    for (const double inverse : inverse_pivots_) {
      positive += inverse > 0 ? 1 : 0;
      negative += inverse < 0 ? 1 : 0;
    }
    inertia_ = {positive - pivots.null_positive, negative - pivots.null_negative,
                pivots.null_positive + pivots.null_negative, pivots.perturbed};
    return positive + negative == size_of(inverse_pivots_);  // otherwise a pivot is NaN or infinite
  }

  Inertia inertia() const override { return inertia_; }

  void solve(const double* rhs, double* solution) override {
    in_shares(threads_, permuted_.size(), [&](std::size_t first, std::size_t end) {
      for (std::size_t j = first; j < end; ++j) permuted_[j] = rhs[plan_.order[j]];
    });
    substitute(set_, {plan_, schedule_, values_.get(), inverse_pivots_.data()}, permuted_.data(),
               {scratch_.get(), scratch_per_thread_, waiting_.get()});
    in_shares(threads_, permuted_.size(), [&](std::size_t first, std::size_t end) {
      for (std::size_t row = first; row < end; ++row) solution[row] = permuted_[column_of_[row]];
    });
  }

 private:
  void load(const double* off_diagonal, const double* diagonal) {
    double* values = values_.get();
    double* beyond_thin_diagonal = values + plan_.thin.rows();
    in_shares(threads_, plan_.values - plan_.thin.rows(), [&](std::size_t first, std::size_t end) {
      std::fill(beyond_thin_diagonal + first, beyond_thin_diagonal + end, 0);
    });
    in_shares(threads_, plan_.order.size(), [&](std::size_t first, std::size_t end) {
      for (std::size_t j = first; j < end; ++j) values[plan_.diagonal[j]] = diagonal[plan_.order[j]];
    });
    in_shares(threads_, plan_.sources.size(), [&](std::size_t first, std::size_t end) {
      for (std::size_t k = first; k < end; ++k)
        values[plan_.destinations[k]] = off_diagonal[plan_.sources[k]];
    });
  }

  void eliminate(Pivots& pivots) {
    eliminate_thin_runs(set_, plan_, schedule_.thin_before, false, values_.get(), pivots);
    if (!pivots.too_many_negative()) eliminate_subtrees(pivots);
    eliminate_thin_runs(set_, plan_, schedule_.thin_after, false, values_.get(), pivots);
    const DenseFront dense(set_, threads_, scratch_.get(), scratch_per_thread_);
    for (const Index s : schedule_.top) {
      if (pivots.too_many_negative()) return;
      eliminate_front(s, dense, pivots);
    }
  }

  void eliminate_subtrees(Pivots& pivots) {
    std::atomic<bool> abandoned = false;
    side_by_side(size_of(schedule_.teams), [&](int team) {
      Pivots own{pivots.kinds, pivots.inverse, pivots.most_negative};
      const DenseFront dense(set_, 1, scratch_.get() + team * scratch_per_thread_, scratch_per_thread_);
      eliminate_thin_runs(set_, plan_, schedule_.teams[team].thin, true, values_.get(), own);
      for (const Index s : schedule_.teams[team].supernodes) {
        if (own.too_many_negative() || abandoned) break;
        eliminate_front(s, dense, own);
      }
      if (own.too_many_negative()) abandoned = true;
      const std::scoped_lock lock(counting_);
      pivots.add_counts(own);
    });
  }

  DenseBlock update_of(Index s) const {
    return {updates_.get() + schedule_.update_offset[s], plan_.supernodes[s].below};
  }

  /// The front is the panel, and to its right the update matrix for the parent.
  void eliminate_front(Index s, const DenseFront& dense, Pivots& pivots) const {
    const auto& node = plan_.supernodes[s];
    const DenseBlock panel{values_.get() + node.panel, node.height()};
    add_updates(s, 0, node.width, panel, dense.threads());
    dense.factorize(panel, node.height(), node.width, node.first_column, pivots);
    if (pivots.too_many_negative()) return;
    dense.form_update(panel, node.width, node.below, update_of(s));
    add_updates(s, node.width, node.height(), update_of(s), dense.threads());
  }

  /// Adds the children's updates. A column has one thread, which keeps the order of its sums.
  void add_updates(Index s, Index first, Index end, DenseBlock target, int threads) const {
    const int shares = threads > 1 && has_large_children(s) ? threads : 1;
    side_by_side(shares, [&](int share) {
      run_with(set_, [&] {
        for (const Index child : plan_.children.row(s))
          add_update(child, {first, end, share, shares}, target);
      });
    });
  }

  bool has_large_children(Index s) const {
    constexpr double least_shared_entries = 2e4;
    double entries = 0;
    for (const Index child : plan_.children.row(s))
      entries += 1.0 * plan_.supernodes[child].below * plan_.supernodes[child].below;
    return entries >= least_shared_entries;
  }

  /// One thread's share of a front's columns from `first` up to `end`.
  struct Columns {
    Index first, end;
    int share, shares;
  };

  /// Adds what a child's update has in these columns. The corner of `target` is the front's entry (first,
  /// first).
  void add_update(Index child, Columns columns, DenseBlock target) const {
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

  int threads_, expected_factorizations_;
  InstructionSet set_;
  std::string_view ordering_;
  double entries_ = 0, operations_ = 0;
  SupernodalPlan plan_;
  FrontSchedule schedule_;
  std::vector<PivotKind> kinds_;  ///< by column
  std::unique_ptr<double[]> values_, updates_, scratch_, waiting_;
  std::vector<Index> column_of_;  ///< by matrix row
  std::size_t scratch_per_thread_ = 0;
  std::vector<double> inverse_pivots_, permuted_;
  Index most_negative_ = std::numeric_limits<Index>::max();
  Inertia inertia_;
  std::mutex counting_;
};

}  // namespace

std::unique_ptr<Factorization> make_ldl(const FactorizationSettings& settings, InstructionSet set) {
  return std::make_unique<Ldl>(settings, set);
}

}  // namespace thalweg
