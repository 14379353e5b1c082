// The order and the plan of a long chain of like stages.

#include <numeric>
#include <ranges>

#include "linear_solvers/ldl/ordering.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"
#include "linear_solvers/ldl/two_ended_order.hpp"
#include "tests/support/test_matrix.hpp"

namespace thalweg::testing {
namespace {

constexpr Index chain_rows = 40'000;

/// A band, and a last row that meets all the others.
Sparsity bordered_band(Index width) {
  Sparsity graph;
  for (Index i = 0; i <= chain_rows; ++i) {
    const Index reach = i < chain_rows ? width : chain_rows;
    for (Index j = std::max(0, i - reach); j <= std::min(chain_rows - 1, i + reach); ++j) {
      if (j != i) graph.column.push_back(j);
    }
    if (i < chain_rows) graph.column.push_back(chain_rows);
    graph.end_row();
  }
  return graph;
}

std::vector<Index> as_numbered() {
  std::vector<Index> order(chain_rows + 1);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

TEST(Chains, BothEndsHalveTheTreeAndAddNoFill) {
  for (const Index width : {1, 5}) {
    const Sparsity graph = bordered_band(width);
    const EliminationTree one_way = elimination_tree(graph, as_numbered(), {});
    const std::vector<Index> order = eliminate_from_both_ends(graph, as_numbered());
    ASSERT_TRUE(
        std::ranges::equal(group_by_key(order, chain_rows + 1).start, std::views::iota(0, chain_rows + 2)));
    const EliminationTree both_ways = elimination_tree(graph, order, {});
    EXPECT_EQ(height_of(one_way), chain_rows + 1);
    EXPECT_LE(height_of(both_ways), chain_rows / 2 + 2 * width + 2);
    EXPECT_EQ(both_ways.entries, one_way.entries);
  }
}

TEST(Chains, ForAGpuTheHeightIsLogarithmicWithLittleFill) {
  for (const Index width : {1, 5}) {
    const Sparsity graph = bordered_band(width);
    const std::vector kinds(graph.rows(), PivotKind::positive);
    const EliminationTree tree = choose_ordering(graph, kinds, {15, true});
    EXPECT_EQ(tree.ordering, "cyclic");
    EXPECT_LT(height_of(tree), 25 * width + 40);
    EXPECT_LT(tree.entries, 2.2 * choose_ordering(graph, kinds, {15}).entries);
  }
}

TEST(Chains, LikeColumnsShareTheirTargets) {
  const Sparsity graph = bordered_band(5);
  EXPECT_LT(plan_supernodes(graph, elimination_tree(graph, as_numbered(), {})).thin_targets.size(), 200U);
}

}  // namespace
}  // namespace thalweg::testing
