#pragma once

#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// Which thread eliminates which supernode, and where each update matrix waits for its parent.
struct FrontSchedule {
  /// For each thread, whole subtrees in postorder. They run side by side.
  std::vector<std::vector<Index>> subtrees;
  /// The supernodes above them. They run one by one, with the threads sharing each front.
  std::vector<Index> top;

  std::vector<std::size_t> update_offset;  ///< by supernode
  std::size_t update_values = 0;
};

FrontSchedule schedule_fronts(const SupernodalPlan& plan, int threads);

}  // namespace thalweg
