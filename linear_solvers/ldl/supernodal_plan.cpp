#include "linear_solvers/ldl/supernodal_plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "linear_solvers/mixing.hpp"

namespace thalweg {
namespace {

constexpr Index none = -1;

/// A run of columns, while runs are being merged into supernodes.
struct Run {
  Index width, below;
  Index parent = no_parent;
  Index merged_into = none;
};

/// A leaf has no neighbour to share a supernode with, so it stays thin up to a greater length.
std::vector<bool> find_thin_columns(const EliminationTree& tree, PlanGoal goal) {
  constexpr Index longest_thin_leaf = 24;
  // One thread sums a term from each column of a subtree, and the team steps through its height.
  constexpr Index largest_subtree = 64;
  std::vector<bool> thin(tree.order.size(), !goal.pivoting);
  std::vector<Index> descendants(goal.for_teams ? thin.size() : 0, 0);
  for (Index j = 0; j < size_of(thin); ++j) {
    const bool leaf = j == 0 || tree.parent[j - 1] != j;
    if (tree.below[j] > (leaf ? longest_thin_leaf : longest_thin_column)) thin[j] = false;
    if (goal.for_teams) {
      if (descendants[j] >= largest_subtree) thin[j] = false;
      if (tree.parent[j] != no_parent) descendants[tree.parent[j]] += descendants[j] + 1;
    }
    if (!thin[j] && tree.parent[j] != no_parent) thin[tree.parent[j]] = false;
  }
  return thin;
}

/// Groups consecutive columns with nested structure, and sets `run_of` for each.
std::vector<Run> find_runs(const EliminationTree& tree, PlanGoal goal, std::vector<Index>& run_of) {
  const std::vector<bool> thin = find_thin_columns(tree, goal);
  std::vector<Run> runs;
  run_of.assign(thin.size(), none);
  for (Index j = 0; j < size_of(thin); ++j) {
    if (thin[j]) continue;
    const bool continues =
        j > 0 && !thin[j - 1] && tree.parent[j - 1] == j && tree.below[j - 1] == tree.below[j] + 1;
    if (!continues) runs.push_back({0, 0});
    runs.back() = {runs.back().width + 1, tree.below[j], tree.parent[j]};
    run_of[j] = size_of(runs) - 1;
  }
  for (Run& run : runs) {
    if (run.parent != no_parent) run.parent = run_of[run.parent];
  }
  return runs;
}

template <class Node>
Sparsity children_of(const std::vector<Node>& nodes) {
  std::vector<Index> parents;
  parents.reserve(nodes.size());
  for (const Node& node : nodes) parents.push_back(node.parent == no_parent ? size_of(nodes) : node.parent);
  return group_by_key(parents, size_of(nodes) + 1);
}

/// Merges a child into its parent, padding it with zeros, wherever one front is faster than two.
void amalgamate(std::vector<Run>& runs, PlanGoal goal) {
  constexpr double hand_over_time = 3000;
  // A pivot search works column by column within a window, at a fraction of a matrix product's speed.
  const auto time = [&](double width, double below) {
    const double searched = goal.pivoting ? width * std::min(width, 32.0) * (width / 2 + below) : 0;
    return front_time(width, below) + 2 * searched + (goal.for_teams ? hand_over_time : 0);
  };
  Sparsity children = children_of(runs);
  for (Index r = 0; r < size_of(runs); ++r) {
    const std::span own(children.column.data() + children.start[r],
                        children.column.data() + children.start[r + 1]);
    std::ranges::sort(
        own, [&](Index a, Index b) { return std::pair(runs[a].below, a) > std::pair(runs[b].below, b); });
    Run& parent = runs[r];
    for (const Index c : own) {
      Run& child = runs[c];
      const double apart = time(child.width, child.below) + time(parent.width, parent.below);
      if (time(child.width + parent.width, parent.below) > apart) continue;
      child.merged_into = r;
      parent.width += child.width;
    }
  }
}

class Planner {
 public:
  Planner(const Sparsity& graph, const EliminationTree& tree, PlanGoal goal, const Mixing* mixing)
      : graph_(graph), tree_(tree), goal_(goal), mixing_(mixing), n_(graph.rows()) {}

  SupernodalPlan run() && {
    number_columns(form_supernodes());
    lay_out_values();
    find_rows();
    relate_rows_to_parents();
    list_thin_targets();
    plan_.ordering = tree_.ordering;
    plan_.entries = tree_.entries;
    plan_.operations = tree_.operations;
    return std::move(plan_);
  }

 private:
  using Supernode = SupernodalPlan::Supernode;

  /// Returns the supernode of each column of the tree, or none.
  std::vector<Index> form_supernodes() {
    std::vector<Index> run_of;
    std::vector<Run> runs = find_runs(tree_, goal_, run_of);
    amalgamate(runs, goal_);
    // The runs that remain are still in postorder.
    std::vector<Index> supernode_of(runs.size());
    for (Index r = 0; r < size_of(runs); ++r) {
      if (runs[r].merged_into != none) continue;
      supernode_of[r] = size_of(plan_.supernodes);
      plan_.supernodes.push_back({0, runs[r].width, runs[r].below, runs[r].parent, 0, 0});
    }
    for (Index r = size_of(runs) - 1; r >= 0; --r) {
      if (runs[r].merged_into != none) supernode_of[r] = supernode_of[runs[r].merged_into];
    }
    for (Supernode& node : plan_.supernodes) {
      if (node.parent != no_parent) node.parent = supernode_of[node.parent];
    }
    plan_.children = children_of(plan_.supernodes);
    for (Index& run : run_of) run = run == none ? none : supernode_of[run];
    return run_of;
  }

  void number_columns(const std::vector<Index>& supernode_of) {
    thin_count_ = static_cast<Index>(std::ranges::count(supernode_of, none));
    std::vector<Index> next_column;
    Index end = thin_count_;
    for (Supernode& node : plan_.supernodes) {
      next_column.push_back(node.first_column = end);
      end += node.width;
    }
    plan_.order.resize(n_);
    plan_.thin.start.reserve(thin_count_ + 1);
    column_of_.resize(n_);
    node_of_.resize(n_);
    for (Index j = 0; j < n_; ++j) {
      const bool thin = supernode_of[j] == none;
      const Index column = thin ? plan_.thin.rows() : next_column[supernode_of[j]]++;
      if (thin) {
        plan_.thin.start.push_back(
            checked_index(std::size_t{1} * plan_.thin.start.back() + tree_.below[j], "factor entries"));
      }
      plan_.order[column] = tree_.order[j];
      column_of_[tree_.order[j]] = column;
      node_of_[column] = thin ? column : thin_count_ + supernode_of[j];
    }
    parent_node_.resize(thin_count_ + plan_.supernodes.size());
    for (Index j = 0; j < n_; ++j) {
      const auto node = [&](Index k) {
        return k == no_parent ? no_parent : node_of_[column_of_[tree_.order[k]]];
      };
      parent_node_[node(j)] = node(tree_.parent[j]);  // a supernode's last column has the last word
    }
  }

  void lay_out_values() {
    plan_.thin.column.resize(plan_.thin.start.back());
    std::size_t values = thin_count_ + plan_.thin.column.size();
    std::size_t rows = 0;
    plan_.diagonal.resize(n_);
    for (Index j = 0; j < thin_count_; ++j) plan_.diagonal[j] = j;
    for (Supernode& node : plan_.supernodes) {
      node.panel = static_cast<Position>(values);
      node.rows = checked_index(rows, "factor rows");
      for (Index k = 0; k < node.width; ++k) plan_.diagonal[node.first_column + k] = in_panel(node, k, k);
      values += static_cast<std::size_t>(node.width) * node.height();
      rows += node.below;
    }
    if (values > std::numeric_limits<Position>::max()) {
      throw Error(fmt::format("the factor would have {} entries, and ldl's limit is {}", values,
                              std::numeric_limits<Position>::max()));
    }
    plan_.values = values;
    plan_.rows.resize(checked_index(rows, "factor rows"));
  }

  static Position in_panel(const Supernode& node, Index row, Index column) {
    return node.panel + static_cast<Position>(column) * node.height() + row;
  }

  /// Row i of L lies on the paths from its entries in the matrix up to i. Taking the rows in order leaves
  /// each node's list sorted, with row i last, which is the place of the matrix's entry.
  void find_rows() {
    std::vector<Index> next(parent_node_.size());
    std::copy_n(plan_.thin.start.begin(), thin_count_, next.begin());
    for (Index s = 0; s < size_of(plan_.supernodes); ++s) next[thin_count_ + s] = plan_.supernodes[s].rows;
    std::vector<Index> last_row(parent_node_.size(), none);
    plan_.sources.reserve(graph_.entries() / 2);
    plan_.destinations.reserve(graph_.entries() / 2);
    const auto enter = [&](Index i, Index j) {
      for (Index node = node_of_[j]; last_row[node] != i; node = parent_node_[node]) {
        last_row[node] = i;
        (node < thin_count_ ? plan_.thin.column : plan_.rows)[next[node]++] = i;
      }
      const Index latest = next[node_of_[j]] - 1;
      if (j < thin_count_) return static_cast<Position>(thin_count_) + latest;
      const Supernode& node = supernode_with(j);
      const Index row = node_of_[i] == node_of_[j] ? i - node.first_column : node.width + latest - node.rows;
      return in_panel(node, row, j - node.first_column);
    };
    for (Index i = 0; i < n_; ++i) {
      last_row[node_of_[i]] = i;
      const Index row = plan_.order[i];
      if (mixing_ != nullptr) {
        mixing_->for_each_term(graph_, row, [&](Index w, Mixing::Term term, Index p) {
          if (column_of_[w] < i) note_term(row, w, term, p, enter(i, column_of_[w]));
        });
        continue;
      }
      for (Index p = graph_.start[row]; p < graph_.start[row + 1]; ++p) {
        if (const Index j = column_of_[graph_.column[p]]; j < i) note_entry(p, enter(i, j));
      }
    }
  }

  void note_entry(Index source, Position destination) {
    plan_.sources.push_back(source);
    plan_.destinations.push_back(destination);
  }

  void note_term(Index v, Index w, Mixing::Term term, Index source, Position destination) {
    if (term != Mixing::Term::own) {
      const bool by_row = term == Mixing::Term::row_partner, positive = mixing_->sign[by_row ? v : w] > 0;
      return plan_.additions[(by_row ? 0 : 2) + (positive ? 1 : 0)].push_back({source, destination});
    }
    note_entry(source, destination);
    if (mixing_->partners[v] != w) return;
    const auto [variable, constraint] = std::minmax(v, w);
    plan_.mixed_pairs.push_back({column_of_[variable], column_of_[constraint], destination,
                                 static_cast<float>(mixing_->sign[variable])});
  }

  const Supernode& supernode_with(Index column) const {
    return plan_.supernodes[node_of_[column] - thin_count_];
  }

  /// Calls found(place) with the place in the node's panel of each of these ascending rows.
  template <class Found>
  void locate_rows(const Supernode& node, std::span<const Index> rows, const Found& found) const {
    const Index* first = plan_.rows.data() + node.rows;
    const Index* at = first;
    for (const Index row : rows) {
      if (row < node.first_column + node.width) {
        found(row - node.first_column);
        continue;
      }
      if (*at != row) at = std::lower_bound(at, first + node.below, row);
      found(node.width + static_cast<Index>(at++ - first));
    }
  }

  void relate_rows_to_parents() {
    plan_.rows_in_parent.reserve(plan_.rows.size());
    for (const Supernode& node : plan_.supernodes) {
      if (node.parent == no_parent) continue;
      locate_rows(plan_.supernodes[node.parent], std::span(plan_.rows).subspan(node.rows, node.below),
                  [&](Index place) { plan_.rows_in_parent.push_back(place); });
    }
  }

  /// Appends the targets of thin column j.
  void find_targets(Index j, std::vector<Position>& targets) const {
    const Position base = static_cast<Position>(thin_count_) + plan_.thin.start[j];
    for (std::span<const Index> rows = plan_.thin.row(j); rows.size() > 1;) {
      const Index target = rows.front();
      rows = rows.subspan(1);
      if (target >= thin_count_) {
        const Supernode& node = supernode_with(target);
        const Position column = in_panel(node, 0, target - node.first_column) - base;
        locate_rows(node, rows, [&](Index place) { targets.push_back(column + place); });
        continue;
      }
      Index p = plan_.thin.start[target];
      for (const Index row : rows) {
        while (plan_.thin.column[p] != row) ++p;
        targets.push_back(p++ - plan_.thin.start[j]);
      }
    }
  }

  /// A small table remembers a recent list for each hash, which is enough to find those that repeat.
  void list_thin_targets() {
    constexpr int hash_bits = 10;
    std::vector<Index> recent(1 << hash_bits, 0);
    std::vector<Position>& targets = plan_.thin_targets;
    plan_.first_target.resize(thin_count_);
    for (Index j = 0; j < thin_count_; ++j) {
      if (plan_.thin.row(j).size() < 2) continue;
      const Index first = checked_index(targets.size(), "updates of thin columns");
      find_targets(j, targets);
      const std::span own = std::span(targets).subspan(first);
      std::uint32_t hash = 0;
      for (const Position target : own) hash = 33 * hash + target;
      Index& known = recent[(hash * 2654435769U) >> (32 - hash_bits)];
      if (known + size_of(own) <= first && std::equal(own.begin(), own.end(), targets.begin() + known)) {
        targets.resize(first);
      } else {
        known = first;
      }
      plan_.first_target[j] = known;
    }
  }

  const Sparsity& graph_;
  const EliminationTree& tree_;
  const PlanGoal goal_;
  const Mixing* mixing_;
  const Index n_;
  SupernodalPlan plan_;
  Index thin_count_ = 0;
  std::vector<Index> column_of_;  ///< by matrix row
  // The nodes are the thin columns, then the supernodes.
  std::vector<Index> node_of_, parent_node_;
};

}  // namespace

double front_time(double width, double below) {
  const double arithmetic = width * (width * width / 3 + width * below + below * below);
  const double entries = width * (width / 2 + below);
  const double handed_up = below * below / 2;
  return 300 + 0.05 * arithmetic + 3 * entries + 1.2 * handed_up + 8 * below;
}

SupernodalPlan plan_supernodes(const Sparsity& graph, const EliminationTree& tree, PlanGoal goal,
                               const Mixing* mixing) {
  return Planner(graph, tree, goal, mixing).run();
}

}  // namespace thalweg
