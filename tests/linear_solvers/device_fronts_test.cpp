// What is special to the factorization by teams: tiles, stages, and pivoting within an arena.

#include <numeric>

#include "kernels/backend/array.hpp"
#include "tests/support/test_matrix.hpp"

namespace thalweg::testing {
namespace {

class TeamFronts : public OnEachBackend {
 protected:
  struct Outcome {
    std::array<Index, 3> signs;
    Index perturbed;
    double residual;
    std::vector<double> solution;
  };

  /// With no refinement. The second factorization lands in memory that has been used.
  Outcome solve(const TestMatrix& matrix, double threshold) {
    const Sparsity graph = matrix.sparsity();
    const auto factors = make_factorization("cusolver", backend(), {});
    factors->analyse(graph, matrix.kinds);
    factors->set_pivot_threshold(threshold);
    const std::vector<double> rhs = matrix.times(random_vector(matrix.size(), 3));
    const Vector off_diagonal(backend(), matrix.off_diagonal()), diagonal(backend(), matrix.diagonal),
        in(backend(), rhs);
    Vector out(backend(), rhs.size());
    std::array<std::vector<double>, 2> solutions;
    for (std::vector<double>& solution : solutions) {
      EXPECT_TRUE(factors->factorize(off_diagonal.data(), diagonal.data()));
      factors->solve(in.data(), out.data());
      solution = out.download();
    }
    EXPECT_TRUE(solutions[0] == solutions[1]);
    const std::vector<double> product = matrix.times(solutions[0]);
    double residual = 0;
    for (Index i = 0; i < matrix.size(); ++i) residual += std::abs(product[i] - rhs[i]) / matrix.size();
    const Inertia inertia = factors->inertia();
    return {{inertia.positive, inertia.negative, inertia.zero}, inertia.perturbed, residual, solutions[0]};
  }
};
INSTANTIATE_TEST_SUITE_P(Backends, TeamFronts, ::testing::Values("threads", "strict", "kokkos", "cuda"),
                         [](const auto& test) { return test.param; });

/// Dense blocks that all meet a last one. Every third eigenvalue is negative.
TestMatrix blocks_with_border(const std::vector<Index>& blocks, Index border) {
  const Index first_of_border = std::reduce(blocks.begin(), blocks.end());
  TestMatrix matrix(first_of_border + border);
  for (Index i = 0, block = 0, first = 0; i < matrix.size(); ++i) {
    if (block < size_of(blocks) && i == first + blocks[block]) first += blocks[block++];
    for (Index j = i < first_of_border ? first : 0; j < i; ++j)
      matrix.set(i, j, std::sin(1.0 * i * (j + 1)) / matrix.size());
    matrix.diagonal[i] = i % 3 == 0 ? -1 : 1;
  }
  return matrix;
}

TEST_P(TeamFronts, WidthsAndHeightsAroundTheTiles) {
  for (const Index border : {0, 1, 31, 33, 70}) {
    const TestMatrix matrix = blocks_with_border({1, 31, 32, 33, 65, 100}, border);
    for (const double threshold : {0.0, 0.01}) {
      const Outcome outcome = solve(matrix, threshold);
      EXPECT_EQ(outcome.signs[1], (matrix.size() + 2) / 3) << border;
      EXPECT_LT(outcome.residual, 1e-14) << border;
    }
  }
}

TEST_P(TeamFronts, WideFrontsBetweenNarrowOnes) {
  const TestMatrix matrix = blocks_with_border({520, 40, 530, 3}, 50);
  const Outcome outcome = solve(matrix, 0);
  EXPECT_EQ(outcome.signs[1], (matrix.size() + 2) / 3);
  EXPECT_LT(outcome.residual, 1e-14);
}

// The first column is null within its own tile, and has its only entry in a later one.
TEST_P(TeamFronts, AZeroPivotIsNullOnlyIfAllItsColumnIs) {
  for (const double entry : {0.0, 1.0}) {
    TestMatrix matrix = blocks_with_border({80}, 0);
    for (const Index row : {0, 79}) {
      for (Index j = 0; j < 80; ++j) matrix.set(row, j, 0);
    }
    matrix.set(0, 79, entry);
    EXPECT_EQ(solve(matrix, 0).signs, matrix.inertia()) << entry;
  }
}

TEST_P(TeamFronts, PivotingGivesTheInertiaOfHollowMatrices) {
  unsigned seed = 0;
  for (const Index size : {2, 10, 60, 200}) {
    for (const int per_row : {0, 1, 3, 100}) {
      for (const double diagonal : {0.0, 1e-9, 0.05}) {
        SCOPED_TRACE(++seed);
        const TestMatrix matrix = hollow(size, per_row, diagonal, seed);
        const Outcome outcome = solve(matrix, 0.01);
        EXPECT_EQ(outcome.signs, matrix.inertia());
        EXPECT_EQ(outcome.perturbed, 0);
        EXPECT_LT(outcome.residual, 1e-11);
      }
    }
  }
}

TEST_P(TeamFronts, PivotingPassesDelayedColumnsUpAMesh) {
  const TestMatrix matrix = mesh(8, 1e-7);
  const Outcome outcome = solve(matrix, 0.01);
  EXPECT_EQ(outcome.perturbed, 0);
  EXPECT_LT(outcome.residual, 1e-11);
}

TEST_P(TeamFronts, PivotingCountsTheZeroEigenvaluesOfDependentRows) {
  const Outcome outcome = solve(dependent_rows(), 0.01);
  EXPECT_EQ(outcome.signs, (std::array{2, 2, 3}));
  EXPECT_LT(outcome.residual, 1e-12);
}

// Their delays would make one dense front of the whole matrix, for which the arena has no room.
TEST_P(TeamFronts, TheThresholdFallsWhereDelaysDoNotFit) {
  const TestMatrix matrix = many_constraints_on_few_variables(3, 3000);
  const Activity before = backend().activity();
  const Outcome outcome = solve(matrix, 0.01);
  EXPECT_EQ(outcome.signs, (std::array{3, 3000, 0}));
  EXPECT_LT(outcome.residual, 1e-6);
  EXPECT_LT(backend().activity().since(before).bytes_allocated, 3000 * 3000 * 8 / 4);
}

}  // namespace
}  // namespace thalweg::testing
