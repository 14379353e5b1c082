#include "linear_solvers/ldl/front_schedule.hpp"

#include <algorithm>
#include <array>
#include <queue>

namespace thalweg {
namespace {

constexpr int in_top = -1;
constexpr int as_parent = -2;

/// The thread of each supernode, or in_top.
std::vector<int> assign_threads(const SupernodalPlan& plan, int threads) {
  constexpr double least_parallel_nanoseconds = 3e5;
  const Index count = size_of(plan.supernodes);
  std::vector<double> subtree_time(count, 0);
  std::priority_queue<std::pair<double, Index>> subtrees;
  double total = 0;
  for (Index s = 0; s < count; ++s) {
    const auto& node = plan.supernodes[s];
    subtree_time[s] += front_time(node.width, node.below);
    (node.parent == no_parent ? total : subtree_time[node.parent]) += subtree_time[s];
    if (node.parent == no_parent) subtrees.emplace(subtree_time[s], s);
  }
  const bool parallel = threads > 1 && total >= least_parallel_nanoseconds;
  std::vector<int> thread_of(count, parallel ? as_parent : in_top);
  if (!parallel) return thread_of;

  // Split the largest subtree until all are small enough to be dealt out evenly.
  while (!subtrees.empty() && subtrees.top().first > total / (4 * threads)) {
    const Index s = subtrees.top().second;
    subtrees.pop();
    thread_of[s] = in_top;
    for (const Index child : plan.children.row(s)) subtrees.emplace(subtree_time[child], child);
  }
  for (std::vector<double> load(threads, 0); !subtrees.empty(); subtrees.pop()) {
    const auto idlest = std::ranges::min_element(load);
    *idlest += subtrees.top().first;
    thread_of[subtrees.top().second] = static_cast<int>(idlest - load.begin());
  }
  for (Index s = count - 1; s >= 0; --s) {
    if (thread_of[s] == as_parent) thread_of[s] = thread_of[plan.supernodes[s].parent];
  }
  return thread_of;
}

/// Even and odd levels of the tree use separate stacks. A front can then be written while its children's
/// updates are read, and nothing is ever moved.
void place_updates(const SupernodalPlan& plan, const std::vector<Index>& sequence,
                   const std::vector<int>& thread_of, const std::vector<bool>& odd_level,
                   FrontSchedule& schedule) {
  std::array<std::size_t, 2> used{}, peak{};
  for (const Index s : sequence) {
    const std::size_t own = odd_level[s] ? 1 : 0;
    const std::size_t below = plan.supernodes[s].below;
    schedule.update_offset[s] = used[own];
    used[own] += below * below;
    peak[own] = std::max(peak[own], used[own]);
    for (const Index child : plan.children.row(s)) {
      if (thread_of[child] == thread_of[s])
        used[1 - own] = std::min(used[1 - own], schedule.update_offset[child]);
    }
  }
  for (const Index s : sequence)
    schedule.update_offset[s] += schedule.update_values + (odd_level[s] ? peak[0] : 0);
  schedule.update_values += peak[0] + peak[1];
}

}  // namespace

FrontSchedule schedule_fronts(const SupernodalPlan& plan, int threads) {
  const Index count = size_of(plan.supernodes);
  const std::vector<int> thread_of = assign_threads(plan, threads);
  FrontSchedule schedule;
  schedule.subtrees.resize(threads);
  for (Index s = 0; s < count; ++s)
    (thread_of[s] == in_top ? schedule.top : schedule.subtrees[thread_of[s]]).push_back(s);
  std::erase_if(schedule.subtrees, [](const auto& sequence) { return sequence.empty(); });

  std::vector<bool> odd_level(count, false);
  for (Index s = count - 1; s >= 0; --s) {
    if (plan.supernodes[s].parent != no_parent) odd_level[s] = !odd_level[plan.supernodes[s].parent];
  }
  schedule.update_offset.resize(count);
  for (const auto& sequence : schedule.subtrees)
    place_updates(plan, sequence, thread_of, odd_level, schedule);
  place_updates(plan, schedule.top, thread_of, odd_level, schedule);
  return schedule;
}

}  // namespace thalweg
