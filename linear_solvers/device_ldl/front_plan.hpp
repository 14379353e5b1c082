#pragma once

#include "kernels/backend/task_graph.hpp"
#include "kernels/front_kernels.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// The supernodes as the tile kernels see them.
struct FrontLayout {
  /// Without a `dense_library`, no front counts as wide.
  FrontLayout(const SupernodalPlan& plan, bool dense_library);

  std::vector<Front> fronts;
  Index rows = 0;  ///< of all fronts
  std::size_t update_values = 0;
  double panel_entries = 0, update_entries = 0, operations = 0;
};

/// The tasks that can run between two rounds of the dense library.
struct FrontStage {
  TaskList<Tile> factorization;
  TaskList<FrontPart> forward, backward;
  std::vector<Index> wide;  ///< fronts that the tasks only assemble, and the library then takes
};

struct FixedOrderTasks {
  std::vector<FrontStage> stages;
  std::vector<Piece> pieces;
  Sparsity child_rows;  ///< as ForwardInFronts reads them
};

FixedOrderTasks plan_fixed_order(const SupernodalPlan& plan, const FrontLayout& layout);

struct PivotingTasks {
  TaskList<Tile> factorization;
  TaskList<Index> forward, backward;
  std::vector<Piece> pieces;
};

PivotingTasks plan_pivoting(const SupernodalPlan& plan, const FrontLayout& layout);

}  // namespace thalweg
