#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "linear_solvers/ldl/ordering.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// The analyses of solves that run side by side with the same settings. Each structure is analysed once, by
/// the thread that meets it first.
class SharedPlans {
 public:
  using Plan = std::shared_ptr<const SupernodalPlan>;

  /// Calls `make`, unless `sharing` has this plan already. That may be null.
  static Plan find(Sharing* sharing, const Sparsity& graph, std::span<const PivotKind> kinds,
                   OrderingGoal goal, const std::function<SupernodalPlan()>& make);

 private:
  struct Entry {
    Sparsity graph;
    std::vector<PivotKind> kinds;
    std::vector<Index> partners;
    int factorizations;
    bool shallow;
    std::mutex making;
    Plan plan;
  };

  std::shared_ptr<Entry> entry_for(const Sparsity& graph, std::span<const PivotKind> kinds,
                                   OrderingGoal goal);

  std::mutex searching_;
  std::vector<std::shared_ptr<Entry>> entries_;  ///< the one used last comes first
};

}  // namespace thalweg
