#include "linear_solvers/ldl/shared_plans.hpp"

#include <algorithm>

namespace thalweg {

std::shared_ptr<SharedPlans::Entry> SharedPlans::entry_for(const Sparsity& graph,
                                                           std::span<const PivotKind> kinds,
                                                           OrderingGoal goal) {
  // Where every solve fixes other variables, no plan is used twice.
  constexpr std::size_t most_kept = 8;
  const std::scoped_lock lock(searching_);
  auto found = std::ranges::find_if(entries_, [&](const auto& entry) {
    return entry->factorizations == goal.factorizations && entry->shallow == goal.shallow &&
           std::ranges::equal(entry->partners, goal.partners) && std::ranges::equal(entry->kinds, kinds) &&
           entry->graph == graph;
  });
  if (found == entries_.end()) {
    if (entries_.size() == most_kept) entries_.pop_back();
    found = entries_.insert(entries_.end(),
                            std::shared_ptr<Entry>(new Entry{graph,
                                                             {kinds.begin(), kinds.end()},
                                                             {goal.partners.begin(), goal.partners.end()},
                                                             goal.factorizations,
                                                             goal.shallow}));
  }
  std::rotate(entries_.begin(), found, found + 1);
  return entries_.front();
}

SharedPlans::Plan SharedPlans::find(Sharing* sharing, const Sparsity& graph, std::span<const PivotKind> kinds,
                                    OrderingGoal goal, const std::function<SupernodalPlan()>& make) {
  if (sharing == nullptr) return std::make_shared<SupernodalPlan>(make());
  const std::shared_ptr<Entry> entry = sharing->plans.entry_for(graph, kinds, goal);
  const std::scoped_lock lock(entry->making);
  sharing->reused = entry->plan != nullptr;
  if (!entry->plan) entry->plan = std::make_shared<SupernodalPlan>(make());
  return entry->plan;
}

}  // namespace thalweg
