#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "linear_solvers/factorization.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// The analyses of solves that run side by side with the same settings. Each structure is analysed once, by
/// the thread that meets it first.
class SharedPlans {
 public:
  using Plan = std::shared_ptr<const SupernodalPlan>;

  /// Calls `make`, unless the settings name shared plans that have this one. It clears that setting, since a
  /// factorization's later analyses depend on the values.
  static Plan find(FactorizationSettings& settings, const Sparsity& graph, std::span<const PivotKind> kinds,
                   bool for_teams, const std::function<SupernodalPlan()>& make);

 private:
  struct Entry {
    Sparsity graph;
    std::vector<PivotKind> kinds;
    std::pair<int, bool> goal;
    std::mutex making;
    Plan plan;
  };

  std::shared_ptr<Entry> entry_for(const Sparsity& graph, std::span<const PivotKind> kinds, std::pair<int, bool> goal);

  std::mutex searching_;
  std::vector<std::shared_ptr<Entry>> entries_;  ///< the one used last comes first
};

}  // namespace thalweg
