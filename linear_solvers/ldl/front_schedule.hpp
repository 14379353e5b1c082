#pragma once

#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// Which thread does what in a factorization and in a solve, and where each update matrix waits for its
/// parent.
///
/// Threads take whole subtrees. What a subtree adds to the rows above it is left for one thread to add
/// afterwards, in the order that it would have alone, so no result depends on the number of threads.
struct FrontSchedule {
  /// Consecutive thin columns. Or one column, of which a team takes the pivot and the first `own` entries.
  struct ThinRun {
    static constexpr Index whole = -1;
    Index first, end;
    Index own;
  };
  struct Team {
    std::vector<ThinRun> thin;
    std::vector<Index> supernodes;
  };

  // In the order in which they run. The teams run side by side, and then the threads share each top front.
  std::vector<ThinRun> thin_before;
  std::vector<Team> teams;
  std::vector<ThinRun> thin_after;
  std::vector<Index> top;

  // By supernode.
  std::vector<std::size_t> update_offset;
  std::vector<Index> own_rows;  ///< how many of its rows below are its team's; `in_top` for a top front

  static constexpr Index in_top = -1;
  std::size_t update_values = 0;
};

FrontSchedule schedule_fronts(const SupernodalPlan& plan, int threads);

}  // namespace thalweg
