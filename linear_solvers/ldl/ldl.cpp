#include "linear_solvers/ldl/ldl.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "kernels/kernel.hpp"
#include "linear_solvers/ldl/dense_front.hpp"
#include "linear_solvers/ldl/front_schedule.hpp"
#include "linear_solvers/ldl/ordering.hpp"
#include "linear_solvers/ldl/substitution.hpp"

namespace thalweg {
namespace {

/// Subtracts a thin column's outer product from the columns after it, and scales it into a column of L.
/// A `Count` that is a compile-time constant unrolls the loops.
template <class Count>
const Position* eliminate_thin(double* values, double* entries, Count count, double inverse_pivot,
                               const Position* target) {
  for (Index q = 0; q < count; ++q) {
    double multiplier = entries[q] * inverse_pivot;
    for (Index p = q; p < count; ++p) {
      values[*target++] -= entries[p] * multiplier;
      THALWEG_KEEP_SCALAR(multiplier);
    }
    entries[q] = multiplier;
  }
  return target;
}

template <Index count>
constexpr std::integral_constant<Index, count> fixed{};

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
          {scratch_per_thread_, DenseFront::scratch_size(node.width), std::size_t{1} * node.height()});
    }
    values_ = std::make_unique_for_overwrite<double[]>(plan_.values);
    updates_ = std::make_unique_for_overwrite<double[]>(schedule_.update_values);
    scratch_ = std::make_unique_for_overwrite<double[]>(threads_ * scratch_per_thread_);
    inverse_pivots_.resize(kinds.size());
    permuted_.resize(kinds.size());
  }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    load(off_diagonal, diagonal);
    Pivots pivots{kinds_.data(), inverse_pivots_.data()};
    run_with(set_, [&] { eliminate_thin_columns(pivots); });
    eliminate_subtrees(pivots);
    const DenseFront dense(set_, threads_, scratch_.get(), scratch_per_thread_);
    for (const Index s : schedule_.top) eliminate_front(s, dense, pivots);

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
    for (Index j = 0; j < size_of(permuted_); ++j) permuted_[j] = rhs[plan_.order[j]];
    substitute(set_, plan_, values_.get(), inverse_pivots_.data(), permuted_.data(), scratch_.get());
    for (Index j = 0; j < size_of(permuted_); ++j) solution[plan_.order[j]] = permuted_[j];
  }

 private:
  void load(const double* off_diagonal, const double* diagonal) {
    double* values = values_.get();
    std::fill(values + plan_.thin.rows(), values + plan_.values, 0);
    for (std::size_t j = 0; j < plan_.order.size(); ++j) values[plan_.diagonal[j]] = diagonal[plan_.order[j]];
    for (std::size_t k = 0; k < plan_.sources.size(); ++k)
      values[plan_.destinations[k]] = off_diagonal[plan_.sources[k]];
  }

  void eliminate_thin_columns(Pivots& pivots) {
    double* values = values_.get();
    const Index columns = plan_.thin.rows();
    const Index* start = plan_.thin.start.data();
    const Position* target = plan_.thin_targets.data();
    for (Index j = 0; j < columns; ++j) {
      double* entries = values + columns + start[j];
      const Index count = start[j + 1] - start[j];
      pivots.take(j, values[j], entries, count);
      const auto eliminate = [&](auto length) {
        target = eliminate_thin(values, entries, length, pivots.inverse[j], target);
      };
      switch (count) {
        case 1: eliminate(fixed<1>); break;
        case 2: eliminate(fixed<2>); break;
        case 3: eliminate(fixed<3>); break;
        case 4: eliminate(fixed<4>); break;
        case 5: eliminate(fixed<5>); break;
        case 6: eliminate(fixed<6>); break;
        default: eliminate(count);
      }
    }
  }

  void eliminate_subtrees(Pivots& pivots) {
    const int teams = size_of(schedule_.subtrees);
    if (teams == 0) return;
#pragma omp parallel for num_threads(teams) schedule(static, 1)
    for (int team = 0; team < teams; ++team) {
      Pivots own{pivots.kinds, pivots.inverse};
      const DenseFront dense(set_, 1, scratch_.get() + team * scratch_per_thread_, scratch_per_thread_);
      for (const Index s : schedule_.subtrees[team]) eliminate_front(s, dense, own);
#pragma omp critical(thalweg_pivot_counts)
      pivots.add_counts(own);
    }
  }

  DenseBlock update_of(Index s) const {
    return {updates_.get() + schedule_.update_offset[s], plan_.supernodes[s].below};
  }

  /// The front is the panel, and to its right the update matrix for the parent.
  void eliminate_front(Index s, const DenseFront& dense, Pivots& pivots) const {
    const auto& node = plan_.supernodes[s];
    const DenseBlock panel{values_.get() + node.panel, node.height()};
    for (const Index child : plan_.children.row(s)) add_update(child, 0, node.width, panel);
    dense.factorize(panel, node.height(), node.width, node.first_column, pivots);
    dense.form_update(panel, node.width, node.below, update_of(s));
    for (const Index child : plan_.children.row(s))
      add_update(child, node.width, node.height(), update_of(s));
  }

  /// Adds the columns of a child's update that fall in the front's columns from `first` up to `end`.
  /// The corner of `target` is the front's entry (first, first).
  void add_update(Index child, Index first, Index end, DenseBlock target) const {
    const DenseBlock update = update_of(child);
    const Index count = plan_.supernodes[child].below;
    const Index* place = plan_.rows_in_parent.data() + plan_.supernodes[child].rows;
    run_with(set_, [&] {
      // The last rows are often consecutive in the parent too, and need no index.
      Index tail = count - 1;
      while (tail > 0 && place[tail - 1] + 1 == place[tail]) --tail;
      for (auto j = static_cast<Index>(std::lower_bound(place, place + count, first) - place);
           j < count && place[j] < end; ++j) {
        const double* from = update.column(j);
        double* to = target.column(place[j] - first);
        Index i = j;
        for (; i < tail; ++i) to[place[i] - first] += from[i];
        const Index shift = place[tail] - tail - first;
        THALWEG_INDEPENDENT
        for (; i < count; ++i) to[i + shift] += from[i];
      }
    });
  }

  int threads_, expected_factorizations_;
  InstructionSet set_;
  std::string_view ordering_;
  double entries_ = 0, operations_ = 0;
  SupernodalPlan plan_;
  FrontSchedule schedule_;
  std::vector<PivotKind> kinds_;  ///< by column
  std::unique_ptr<double[]> values_, updates_, scratch_;
  std::size_t scratch_per_thread_ = 0;
  std::vector<double> inverse_pivots_, permuted_;
  Inertia inertia_;
};

}  // namespace

std::unique_ptr<Factorization> make_ldl(const FactorizationSettings& settings, InstructionSet set) {
  return std::make_unique<Ldl>(settings, set);
}

}  // namespace thalweg
