#include "linear_solvers/device_ldl/thin_columns.hpp"

#include <algorithm>

namespace thalweg {

DeviceThinColumns::Sums::Sums(Backend& backend, const LevelledSums& host)
    : cuts(host.cuts),
      rows(backend, host.start, host.cuts),
      targets(backend, host.targets),
      first(backend, host.first),
      second(backend, host.second),
      third(backend, host.third) {}

DeviceThinColumns::DeviceThinColumns(Backend& backend, const SupernodalPlan& plan)
    : backend_(backend),
      count_(plan.thin.rows()),
      plan_(level_thin_columns(plan)),
      columns_(backend, plan_.columns.column),
      start_(backend, plan.thin.start),
      rows_(backend, plan.thin.column),
      updates_(backend, plan_.updates),
      substitutions_(backend, plan_.substitutions),
      totals_(backend, std::max(plan_.updates.targets.size(), plan_.substitutions.targets.size())) {}

template <class Terms>
void DeviceThinColumns::subtract(Sums& sums, const Terms& terms, Index level, double* from) {
  const Index first = sums.cuts[level];
  sums.rows.fold(terms, totals_.data(), level);
  backend_.for_each(sums.cuts[level + 1] - first,
                    SubtractAt{from, sums.targets.data() + first, totals_.data() + first});
}

void DeviceThinColumns::factorize(const DeviceFactor& factor) {
  const WeightedProducts terms{factor.values, updates_.first.data(), updates_.second.data(), factor.values,
                               updates_.third.data()};
  for (Index level = 0; level < levels(); ++level) {
    backend_.for_each(
        size_of(plan_.columns.row(level)),
        FinishThinColumns{factor.values, factor.values + count_, columns_.data() + plan_.columns.start[level],
                          start_.data(), factor.pivots});
    subtract(updates_, terms, level + 1, factor.values);
  }
}

void DeviceThinColumns::forward(const DeviceFactor& factor) {
  const ReorderedTerms terms{factor.values, substitutions_.first.data(), substitutions_.second.data(),
                             factor.x};
  for (Index level = 1; level <= levels(); ++level) subtract(substitutions_, terms, level, factor.x);
}

void DeviceThinColumns::backward(const DeviceFactor& factor) {
  for (Index level = levels() - 1; level >= 0; --level) {
    backend_.for_each(
        size_of(plan_.columns.row(level)),
        SolveThinColumns{factor.x, factor.values + count_, columns_.data() + plan_.columns.start[level],
                         start_.data(), rows_.data(), factor.pivots.inverse});
  }
}

}  // namespace thalweg
