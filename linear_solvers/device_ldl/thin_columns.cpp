#include "linear_solvers/device_ldl/thin_columns.hpp"

#include <algorithm>
#include <array>

#include "core/errors.hpp"

namespace thalweg {

/// Columns are in postorder, so a bunch of subtrees is a range of them.
struct DeviceThinColumns::Layout {
  explicit Layout(const Sparsity& thin) : step(thin.rows(), 0) {
    constexpr Index columns_in_bunch = 4 * team_threads;
    const Index count = thin.rows();
    checked_index(count + thin.column.size(), "factor entries");
    for (Index j = 0, first = 0, height = 0, last_parent = 0; j < count; ++j) {
      height = std::max(height, step[j]);
      if (const std::span rows = thin.row(j); !rows.empty() && rows.front() < count) {
        step[rows.front()] = std::max(step[rows.front()], step[j] + 1);
        last_parent = std::max(last_parent, rows.front());
      }
      step[j] += first_step.back();
      if (j + 1 < count && (j + 1 - first < columns_in_bunch || last_parent > j)) continue;
      first_step.push_back(first_step.back() + std::exchange(height, 0) + 1);
      first = j + 1;
    }
    columns = group_by_key(step, first_step.back());
  }

  /// The step at which a column's updates must be complete.
  Index needed_at(Index column) const { return column < size_of(step) ? step[column] : first_step.back(); }

  std::vector<Index> step;           ///< by column
  std::vector<Index> first_step{0};  ///< by bunch
  Sparsity columns;                  ///< by step
};

class DeviceThinColumns::Terms {
 public:
  static Terms of_factorization(const SupernodalPlan& plan, const Layout& layout) {
    const Sparsity& thin = plan.thin;
    const Index count = thin.rows();
    Terms terms(plan.values);
    for (Index j = 0; j < count; ++j) {
      const Position* target = plan.thin_targets.data() + plan.first_target[j];
      for (Index q = thin.start[j]; q < thin.start[j + 1]; ++q) {
        const Index step = layout.needed_at(thin.column[q]);
        for (Index p = q; p < thin.start[j + 1]; ++p) {
          terms.add(p == q ? plan.diagonal[thin.column[q]] : count + thin.start[j] + *target++, step,
                    count + p, count + q);
          terms.factors[2].push_back(j);
        }
      }
    }
    terms.order_targets(layout);
    return terms;
  }

  static Terms of_substitution(const SupernodalPlan& plan, const Layout& layout) {
    const Sparsity& thin = plan.thin;
    Terms terms(plan.order.size());
    for (Index j = 0; j < thin.rows(); ++j) {
      for (Index q = thin.start[j]; q < thin.start[j + 1]; ++q)
        terms.add(thin.column[q], layout.needed_at(thin.column[q]), thin.rows() + q, j);
    }
    terms.order_targets(layout);
    return terms;
  }

  std::vector<Index> first_target;  ///< by step
  std::vector<Position> targets;
  std::vector<Index> target_of_term;
  std::array<std::vector<Index>, 3> factors;

 private:
  explicit Terms(std::size_t target_range) : number_of_(target_range, -1) {}

  void add(Position target, Index step, Index first, Index second) {
    Index& number = number_of_[target];
    if (number < 0) {
      number = size_of(targets);
      targets.push_back(target);
      steps_.push_back(step);
    }
    target_of_term.push_back(number);
    factors[0].push_back(first);
    factors[1].push_back(second);
  }

  void order_targets(const Layout& layout) {
    checked_index(target_of_term.size(), "updates of thin columns");
    Sparsity by_step = group_by_key(steps_, layout.first_step.back() + 1);
    const std::vector<Index> place = inverse_permutation(by_step.column);
    for (Index& number : target_of_term) number = place[number];
    std::vector<Position> ordered(targets.size());
    for (std::size_t k = 0; k < targets.size(); ++k) ordered[place[k]] = targets[k];
    targets = std::move(ordered);
    first_target = std::move(by_step.start);
  }

  std::vector<Index> number_of_, steps_;
};

DeviceThinColumns::Sums::Sums(Backend& backend, const Terms& terms)
    : by_target(backend, terms.target_of_term, size_of(terms.targets)),
      in_subtrees(terms.first_target[terms.first_target.size() - 2]),
      count(size_of(terms.targets)),
      rows(backend, by_target.start, {in_subtrees, count}),
      first_target(backend, terms.first_target),
      targets(backend, terms.targets),
      first(by_target.arrange(terms.factors[0])),
      second(by_target.arrange(terms.factors[1])),
      third(by_target.arrange(terms.factors[2])) {
  by_target.order = {};
}

DeviceThinColumns::DeviceThinColumns(Backend& backend, const SupernodalPlan& plan)
    : DeviceThinColumns(backend, plan, Layout(plan.thin)) {}

DeviceThinColumns::DeviceThinColumns(Backend& backend, const SupernodalPlan& plan, const Layout& layout)
    : backend_(backend),
      count_(plan.thin.rows()),
      bunches_(size_of(layout.first_step) - 1),
      entries_(plan.thin.entries()),
      first_step_(backend, layout.first_step),
      first_column_(backend, layout.columns.start),
      columns_(backend, layout.columns.column),
      start_(backend, plan.thin.start),
      rows_(backend, plan.thin.column),
      updates_(backend, Terms::of_factorization(plan, layout)),
      substitutions_(backend, Terms::of_substitution(plan, layout)),
      totals_(backend, std::max(updates_.count, substitutions_.count)) {}

/// Also counts the work of the terms within the subtrees.
template <class Products>
void DeviceThinColumns::pass_to_supernodes(Sums& sums, const Products& products, double* to) {
  const Index first = sums.in_subtrees;
  const double terms = sums.by_target.start[first];
  backend_.note_work(terms * sizeof(Products), 3 * terms);
  sums.rows.fold(products, totals_.data());
  backend_.for_each(sums.count - first, SubtractAt{to, sums.targets.data() + first, totals_.data() + first});
}

void DeviceThinColumns::factorize(const DeviceFactor& factor) {
  const WeightedProducts products{factor.values, updates_.first.data(), updates_.second.data(), factor.values,
                                  updates_.third.data()};
  backend_.note_work(16 * entries_, entries_);
  backend_.for_each_team(bunches_, FactorizeSubtrees{steps(), updates_.in_steps(), products, factor.values,
                                                     factor.values + count_, factor.pivots});
  pass_to_supernodes(updates_, products, factor.values);
}

void DeviceThinColumns::forward(const DeviceFactor& factor) {
  const ReorderedTerms products{factor.values, substitutions_.first.data(), substitutions_.second.data(),
                                factor.x};
  backend_.for_each_team(
      bunches_, ForwardInSubtrees{first_step_.data(), substitutions_.in_steps(), products, factor.x});
  pass_to_supernodes(substitutions_, products, factor.x);
}

void DeviceThinColumns::backward(const DeviceFactor& factor) {
  backend_.note_work(20 * entries_, 2 * entries_);
  backend_.for_each_team(bunches_, BackwardInSubtrees{steps(), factor.values + count_, rows_.data(),
                                                      factor.pivots.inverse, factor.x});
}

}  // namespace thalweg
