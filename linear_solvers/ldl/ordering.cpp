#include "linear_solvers/ldl/ordering.hpp"

#include <amd.h>
#include <metis.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>
#include <utility>

#include "core/errors.hpp"
#include "core/huge_pages.hpp"
#include "linear_solvers/ldl/cyclic_reduction.hpp"
#include "linear_solvers/ldl/metis_guard.hpp"
#include "linear_solvers/ldl/two_ended_order.hpp"

namespace thalweg {
namespace {

/// A row longer than this goes last. It is AMD's own rule.
double dense_row_length(const Sparsity& graph) {
  return std::max(16.0, AMD_DEFAULT_DENSE * std::sqrt(graph.rows()));
}

std::vector<Index> minimum_degree(const Sparsity& graph) {
  std::vector<Index> order(graph.rows());
  std::iota(order.begin(), order.end(), 0);
  if (graph.entries() == 0) return order;
  {
    // amd_order would check the graph and add its transpose, only to arrive at the graph itself.
    const Index n = graph.rows();
    const Index room = checked_index(graph.column.size() * 6 / 5 + n, "entries to order");
    const auto lists = make_large_array<Index>(room), work = make_large_array<Index>(std::size_t{8} * n);
    const auto array = [&](std::size_t k) { return work.get() + k * n; };
    std::ranges::copy(graph.column, lists.get());
    std::copy_n(graph.start.begin(), n, array(0));
    for (Index i = 0; i < n; ++i) array(1)[i] = size_of(graph.row(i));
    amd_2(n, array(0), lists.get(), array(1), room, graph.entries(), array(2), array(3), order.data(),
          array(4), array(5), array(6), array(7), nullptr, nullptr);
  }
  return eliminate_from_both_ends(graph, std::move(order));
}

std::vector<Index> nested_dissection(const Sparsity& graph) {
  std::vector<Index> sparse_rows, dense_rows;
  std::vector<idx_t> vertex_of(graph.rows(), -1);
  const double longest = dense_row_length(graph);
  for (Index i = 0; i < graph.rows(); ++i) {
    const bool dense = size_of(graph.row(i)) > longest;
    if (!dense) vertex_of[i] = size_of(sparse_rows);
    (dense ? dense_rows : sparse_rows).push_back(i);
  }
  std::vector<idx_t> start{0}, adjacent;
  for (const Index i : sparse_rows) {
    for (const Index j : graph.row(i)) {
      if (vertex_of[j] >= 0) adjacent.push_back(vertex_of[j]);
    }
    start.push_back(size_of(adjacent));
  }

  idx_t vertices = size_of(sparse_rows);
  std::vector<idx_t> permutation(vertices), inverse(vertices);
  std::iota(permutation.begin(), permutation.end(), 0);
  if (!adjacent.empty()) {
    const MetisGuard guard;
    const int status = METIS_NodeND(&vertices, start.data(), adjacent.data(), nullptr, nullptr,
                                    permutation.data(), inverse.data());
    if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
    if (status != METIS_OK) throw Error("METIS failed to order the matrix");
  }
  std::vector<Index> order;
  order.reserve(graph.rows());
  for (const idx_t vertex : permutation) order.push_back(sparse_rows[vertex]);
  order.insert(order.end(), dense_rows.begin(), dense_rows.end());
  return order;
}

/// Orders the graph in which each pair is one node, and then puts each partner just after its row.
template <class Method>
std::vector<Index> order_in_pairs(const Sparsity& graph, std::span<const Index> partners,
                                  const Method& method) {
  if (partners.empty()) return method(graph);
  std::vector<Index> node_of(graph.rows(), -1), first_rows;
  for (Index row = 0; row < graph.rows(); ++row) {
    if (node_of[row] >= 0) continue;
    node_of[row] = size_of(first_rows);
    if (partners[row] >= 0) node_of[partners[row]] = node_of[row];
    first_rows.push_back(row);
  }
  Sparsity merged;
  std::vector<Index> last_seen_by(first_rows.size(), -1);
  for (const Index first : first_rows) {
    const Index node = last_seen_by[node_of[first]] = node_of[first];
    for (Index row = first; row >= 0; row = partners[row]) {
      for (const Index j : graph.row(row)) {
        if (std::exchange(last_seen_by[node_of[j]], node) != node) merged.column.push_back(node_of[j]);
      }
    }
    std::sort(merged.column.begin() + merged.start.back(), merged.column.end());
    merged.end_row();
  }
  std::vector<Index> order;
  order.reserve(graph.rows());
  for (const Index node : method(merged)) {
    for (Index row = first_rows[node]; row >= 0; row = partners[row]) order.push_back(row);
  }
  return order;
}

/// An equality row eliminated before all its variables has a zero pivot. This holds each one back until a
/// variable that no other row has claimed is eliminated, so that the two act as a 2 × 2 pivot.
std::vector<Index> postpone_equalities(const Sparsity& graph, std::span<const PivotKind> kinds,
                                       const std::vector<Index>& order) {
  enum class State : std::uint8_t { ahead, waiting, unclaimed, done };
  std::vector<State> state(order.size(), State::ahead);
  std::vector<Index> variables_left(order.size());
  const std::vector<Index> position = inverse_permutation(order);
  std::vector<Index> result;
  result.reserve(order.size());
  const auto emit = [&](Index row) {
    state[row] = State::done;
    result.push_back(row);
  };
  for (const Index row : order) {
    if (kinds[row] == PivotKind::equality) {
      Index partner = -1;
      for (const Index j : graph.row(row)) {
        if (state[j] == State::ahead) ++variables_left[row];
        if (state[j] == State::unclaimed && (partner < 0 || position[j] < position[partner])) partner = j;
      }
      state[row] = State::waiting;
      if (partner >= 0) state[partner] = State::done;
      if (partner >= 0 || variables_left[row] == 0) emit(row);
      continue;
    }
    emit(row);
    Index neediest = -1;
    for (const Index i : graph.row(row)) {
      if (state[i] != State::waiting) continue;
      if (--variables_left[i] == 0) emit(i);
      if (neediest < 0 || variables_left[i] < variables_left[neediest]) neediest = i;
    }
    if (neediest < 0) {
      if (kinds[row] == PivotKind::positive) state[row] = State::unclaimed;
    } else if (state[neediest] == State::waiting) {
      emit(neediest);
    }
  }
  for (const Index row : order) {
    if (state[row] == State::waiting) emit(row);
  }
  return result;
}

/// Nanoseconds, roughly, for one factorization and its solves. A GPU has arithmetic to spare, but each tile
/// of columns on the longest path costs it some hand-overs between teams, in each of about eight sweeps.
double predicted_time(const EliminationTree& tree, OrderingGoal goal) {
  return goal.shallow ? 0.002 * tree.operations + 0.5 * tree.entries + 1500.0 * height_of(tree)
                      : 0.06 * tree.operations + 8 * tree.entries;
}

EliminationTree tree_for(const Sparsity& graph, std::span<const PivotKind> kinds,
                         const std::vector<Index>& order, std::string_view ordering, OrderingGoal goal) {
  if (std::ranges::find(kinds, PivotKind::equality) == kinds.end())
    return elimination_tree(graph, order, ordering);
  EliminationTree stable = elimination_tree(graph, postpone_equalities(graph, kinds, order), ordering);
  if (!goal.shallow && stable.entries <= 2.0 * graph.entries()) return stable;
  // Replaced pivots cost only refinement steps, which heavy fill would outweigh.
  EliminationTree sparse = elimination_tree(graph, order, ordering);
  return predicted_time(stable, goal) <= 2 * predicted_time(sparse, goal) ? std::move(stable)
                                                                          : std::move(sparse);
}

}  // namespace

EliminationTree tree_by_minimum_degree(const Sparsity& graph) {
  return elimination_tree(graph, minimum_degree(graph), "AMD");
}

double predicted_time_on_a_core(const EliminationTree& tree) { return predicted_time(tree, {}); }

EliminationTree choose_ordering(const Sparsity& graph, std::span<const PivotKind> given_kinds,
                                OrderingGoal goal) {
  // A pair needs no postponing, and has no variable to lend.
  std::vector<PivotKind> kinds(given_kinds.begin(), given_kinds.end());
  for (Index row = 0; row < size_of(goal.partners); ++row) {
    if (goal.partners[row] >= 0) kinds[row] = kinds[goal.partners[row]] = PivotKind::negative;
  }
  const auto tree_by = [&](const auto& method, std::string_view name) {
    return tree_for(graph, kinds, order_in_pairs(graph, goal.partners, method), name, goal);
  };
  std::vector<Index> first_order;
  EliminationTree best = tree_by(
      [&](const Sparsity& nodes) {
        return goal.shallow ? first_order = minimum_degree(nodes) : minimum_degree(nodes);
      },
      "AMD");
  const auto consider = [&](EliminationTree other) {
    if (predicted_time(other, goal) < predicted_time(best, goal)) best = std::move(other);
  };
  // Cuts that are a few columns' lengths apart add little fill, and there must be many.
  const auto spacing = static_cast<Index>(8 + 4 * std::sqrt(best.operations / std::max(1, graph.rows())));
  if (goal.shallow && height_of(best) > 8 * spacing)
    consider(tree_by([&](const Sparsity& nodes) { return reduce_cyclically(nodes, first_order, spacing); },
                     "cyclic"));

  const double time = predicted_time(best, goal);
  // Dissection typically saves a third of the arithmetic, and half of a tree's height.
  const double possible_saving = (goal.shallow ? 0.5 : 0.33) * goal.factorizations * time;
  const double pairs =
      static_cast<double>(std::ranges::count_if(goal.partners, [](Index row) { return row >= 0; }));
  const double dissection_time =
      (4000.0 * graph.rows() + 400.0 * graph.entries()) * (1 - pairs / std::max(1, graph.rows()));
  if (possible_saving > dissection_time) consider(tree_by(nested_dissection, "METIS"));
  return best;
}

}  // namespace thalweg
