#include "linear_solvers/ldl/front_schedule.hpp"

#include <algorithm>
#include <array>
#include <queue>

namespace thalweg {
namespace {

constexpr int in_top = FrontSchedule::in_top;
constexpr int as_parent = -2;

double thin_time(double entries) { return 10 + 6 * entries + 0.7 * entries * entries; }

/// The elimination tree, whose nodes are the thin columns and then the supernodes.
class WorkTree {
 public:
  explicit WorkTree(const SupernodalPlan& plan)
      : plan_(plan), thin_(plan.thin.rows()), size_(thin_ + size_of(plan.supernodes)) {
    for (Index s = 0; s < size_of(plan.supernodes); ++s)
      node_of_wide_.insert(node_of_wide_.end(), plan.supernodes[s].width, thin_ + s);
  }

  Index node_of(Index column) const { return column < thin_ ? column : node_of_wide_[column - thin_]; }

  /// The thread of each node, or in_top. Empty if threads would not pay.
  std::vector<int> assign_threads(int threads) const {
    constexpr double least_parallel_nanoseconds = 2e5;
    std::vector<Index> parents(size_);
    std::vector<double> subtree_time(size_ + 1, 0);  // the last is a root above all
    for (Index node = 0; node < size_; ++node)
      subtree_time[parents[node] = parent(node)] += subtree_time[node] += time(node);
    if (subtree_time[size_] < least_parallel_nanoseconds) return {};
    const std::vector<Index> top = choose_top(group_by_key(parents, size_ + 1), subtree_time, threads);
    if (top.empty()) return {};

    std::vector<int> thread_of(size_ + 1, as_parent);
    for (const Index node : top) thread_of[node] = in_top;
    std::vector<Index> roots;
    for (Index node = 0; node < size_; ++node) {
      if (thread_of[node] != in_top && thread_of[parents[node]] == in_top) roots.push_back(node);
    }
    deal_out(roots, subtree_time, threads, thread_of);
    for (Index node = size_ - 1; node >= 0; --node) {
      if (thread_of[node] == as_parent) thread_of[node] = thread_of[parents[node]];
    }
    return thread_of;
  }

 private:
  Index parent(Index node) const {
    if (node < thin_) return plan_.thin.row(node).empty() ? size_ : node_of(plan_.thin.row(node).front());
    const Index above = plan_.supernodes[node - thin_].parent;
    return above == no_parent ? size_ : thin_ + above;
  }

  double time(Index node) const {
    if (node < thin_) return thin_time(size_of(plan_.thin.row(node)));
    return front_time(plan_.supernodes[node - thin_].width, plan_.supernodes[node - thin_].below);
  }

  /// Splits the largest subtree again and again, and keeps the splits that promise the earliest end. Empty if
  /// that gains little, as for a chain.
  std::vector<Index> choose_top(const Sparsity& children, const std::vector<double>& subtree_time,
                                int threads) const {
    constexpr double least_shared_front = 2e5;
    std::priority_queue<std::pair<double, Index>> subtrees;
    std::vector<Index> top;
    std::size_t best_count = 0;
    double below = subtree_time[size_], above = 0, best = 0.9 * below;
    for (subtrees.emplace(below, size_); !subtrees.empty() && above + below / threads < best &&
                                         subtrees.top().first > below / (16 * threads);) {
      const Index node = top.emplace_back(subtrees.top().second);
      subtrees.pop();
      for (const Index child : children.row(node)) subtrees.emplace(subtree_time[child], child);
      const double own = node == size_ ? 0 : time(node);
      below -= own;
      above += own > least_shared_front ? own * (0.2 + 0.8 / threads) : own;
      const double largest = subtrees.empty() ? 0 : subtrees.top().first;
      if (const double end = above + std::max(largest, below / threads + largest / 4); end < best) {
        best = end;
        best_count = top.size();
      }
    }
    top.resize(best_count);
    return top;
  }

  /// Large subtrees go to the idlest thread, the largest first. The small ones then fill each thread in turn,
  /// which keeps neighbours together.
  static void deal_out(std::vector<Index> roots, const std::vector<double>& subtree_time, int threads,
                       std::vector<int>& thread_of) {
    double share = 0;
    for (const Index root : roots) share += subtree_time[root] / threads;
    const auto weight = [&](Index root) { return subtree_time[root] > share / 50 ? subtree_time[root] : 0; };
    std::ranges::stable_sort(roots, std::greater(), weight);
    std::vector<double> load(threads, 0);
    int filling = 0;
    for (const Index root : roots) {
      while (weight(root) == 0 && load[filling] >= share && filling + 1 < threads) ++filling;
      thread_of[root] =
          weight(root) == 0 ? filling : static_cast<int>(std::ranges::min_element(load) - load.begin());
      load[thread_of[root]] += subtree_time[root];
    }
  }

  const SupernodalPlan& plan_;
  Index thin_, size_;
  std::vector<Index> node_of_wide_;
};

/// A column's rows are its ancestors, so those of its own team come first.
Index count_own_rows(std::span<const Index> rows, const WorkTree& tree, const std::vector<int>& thread_of) {
  return static_cast<Index>(
      std::ranges::partition_point(rows, [&](Index row) { return thread_of[tree.node_of(row)] != in_top; }) -
      rows.begin());
}

/// Leaves the thin columns to one thread if most of their work would wait for it anyway.
void share_thin_columns(const Sparsity& thin, const WorkTree& tree, const std::vector<int>& thread_of,
                        FrontSchedule& schedule) {
  using Run = FrontSchedule::ThinRun;
  const auto append = [](std::vector<Run>& runs, const Run& run) {
    if (runs.empty() || run.own != Run::whole || runs.back().own != Run::whole ||
        runs.back().end != run.first)
      return runs.push_back(run);
    runs.back().end = run.end;
  };
  double total = 0, waiting = 0;
  for (Index j = 0; j < thin.rows(); ++j) {
    const Index count = size_of(thin.row(j)), own = count_own_rows(thin.row(j), tree, thread_of);
    const bool in_team = thread_of[j] != in_top, split = in_team && own < count;
    const Run run{j, j + 1, split ? own : Run::whole};
    if (in_team) append(schedule.teams[thread_of[j]].thin, run);
    if (split || !in_team) append(schedule.thin_after, run);
    total += thin_time(count);
    waiting += split || !in_team ? thin_time(count - own) : 0;
  }
  if (waiting < 0.4 * total) return schedule.thin_before.clear();
  schedule.thin_after = {};
  for (FrontSchedule::Team& team : schedule.teams) team.thin = {};
}

/// Even and odd levels of the tree use separate stacks. A front can then be written while its children's
/// updates are read, and nothing is ever moved.
void place_updates(const SupernodalPlan& plan, const std::vector<Index>& sequence,
                   const std::vector<bool>& odd_level, FrontSchedule& schedule) {
  std::array<std::size_t, 2> used{}, peak{};
  for (const Index s : sequence) {
    const std::size_t own = odd_level[s] ? 1 : 0;
    const std::size_t below = plan.supernodes[s].below;
    schedule.update_offset[s] = used[own];
    used[own] += below * below;
    peak[own] = std::max(peak[own], used[own]);
    for (const Index child : plan.children.row(s)) {
      if ((schedule.own_rows[child] == in_top) == (schedule.own_rows[s] == in_top))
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
  const WorkTree tree(plan);
  const std::vector<int> thread_of = threads > 1 ? tree.assign_threads(threads) : std::vector<int>{};
  FrontSchedule schedule{.thin_before = {{0, plan.thin.rows(), FrontSchedule::ThinRun::whole}},
                         .own_rows = std::vector<Index>(count, in_top)};
  if (!thread_of.empty()) {
    schedule.teams.resize(threads);
    share_thin_columns(plan.thin, tree, thread_of, schedule);
  }
  for (Index s = 0; s < count; ++s) {
    const SupernodalPlan::Supernode& node = plan.supernodes[s];
    const int thread = thread_of.empty() ? in_top : thread_of[plan.thin.rows() + s];
    (thread == in_top ? schedule.top : schedule.teams[thread].supernodes).push_back(s);
    if (thread != in_top)
      schedule.own_rows[s] =
          count_own_rows(std::span(plan.rows).subspan(node.rows, node.below), tree, thread_of);
  }
  std::erase_if(schedule.teams,
                [](const FrontSchedule::Team& team) { return team.thin.empty() && team.supernodes.empty(); });

  std::vector<bool> odd_level(count, false);
  for (Index s = count - 1; s >= 0; --s) {
    if (plan.supernodes[s].parent != no_parent) odd_level[s] = !odd_level[plan.supernodes[s].parent];
  }
  schedule.update_offset.resize(count);
  for (const FrontSchedule::Team& team : schedule.teams)
    place_updates(plan, team.supernodes, odd_level, schedule);
  place_updates(plan, schedule.top, odd_level, schedule);
  return schedule;
}

}  // namespace thalweg
