// `ldl` with a pivot threshold: exact inertia, and accurate solutions with no refinement.

#include "core/stopwatch.hpp"
#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "linear_solvers/kkt/paired_pivots.hpp"
#include "linear_solvers/kkt/pivot_policy.hpp"
#include "linear_solvers/ldl/ldl.hpp"
#include "tests/support/test_matrix.hpp"

namespace thalweg::testing {
namespace {

struct PivotedSolve {
  PivotedSolve(const TestMatrix& matrix, double threshold, int threads = 1,
               InstructionSet set = widest_instruction_set())
      : solution(matrix.size()) {
    const Sparsity graph = matrix.sparsity();
    const auto ldl = make_ldl({threads}, set);
    ldl->analyse(graph, matrix.kinds);
    EXPECT_TRUE(ldl->set_pivot_threshold(threshold));
    // The second time, the widened panels land in memory that has been used.
    for (int round = 0; round < 2; ++round)
      EXPECT_TRUE(ldl->factorize(matrix.off_diagonal().data(), matrix.diagonal.data()));
    inertia = ldl->inertia();
    const std::vector<double> rhs = matrix.times(random_vector(matrix.size(), 3));
    ldl->solve(rhs.data(), solution.data());
    const std::vector<double> product = matrix.times(solution);
    for (Index i = 0; i < matrix.size(); ++i) residual = std::max(residual, std::abs(product[i] - rhs[i]));
  }

  std::array<Index, 3> signs() const { return {inertia.positive, inertia.negative, inertia.zero}; }

  Inertia inertia;
  std::vector<double> solution;
  double residual = 0;
};

TEST(Pivoting, HollowMatricesFromThinToDense) {
  unsigned seed = 0;
  for (const Index size : {2, 10, 60, 400}) {
    for (const int per_row : {0, 1, 3, 200}) {
      for (const double diagonal : {0.0, 1e-9, 0.05}) {
        SCOPED_TRACE(++seed);
        const TestMatrix matrix = hollow(size, per_row, diagonal, seed);
        const PivotedSolve pivoted(matrix, 0.01);
        EXPECT_EQ(pivoted.signs(), matrix.inertia());
        EXPECT_EQ(pivoted.inertia.perturbed, 0);
        EXPECT_LT(pivoted.residual, 1e-9);
      }
    }
  }
}

TEST(Pivoting, SucceedsWhereTheFixedOrderHasToReplacePivots) {
  const TestMatrix matrix = hollow(200, 2, 0, 1);
  const PivotedSolve fixed(matrix, 0), pivoted(matrix, 1e-6);
  EXPECT_GT(fixed.inertia.perturbed, 0);
  EXPECT_EQ(pivoted.inertia.perturbed, 0);
  EXPECT_LT(pivoted.residual, 1e-3 * fixed.residual);
}

TEST(Pivoting, ThreadsChangeNoBitAndInstructionSetsAgree) {
  const TestMatrix matrix = mesh(18, 1e-7);
  const PivotedSolve alone(matrix, 0.01);
  EXPECT_LT(alone.residual, 1e-8);
  EXPECT_EQ(alone.inertia.positive + alone.inertia.negative, matrix.size());
  for (const int threads : {2, 3})
    EXPECT_TRUE(PivotedSolve(matrix, 0.01, threads).solution == alone.solution);
  const PivotedSolve plain(matrix, 0.01, 1, InstructionSet::baseline);
  EXPECT_LT(plain.residual, 1e-8);
  EXPECT_EQ(plain.signs(), alone.signs());
}

// Each pivot of the chain is too small beside its entry in the last row. Delaying them all would end in one
// dense front of 200,000 columns.
TEST(Pivoting, DelaysDoNotRunAway) {
  constexpr Index links = 200'000;
  TestMatrix matrix = chain_of_weak_pivots(links);
  EXPECT_EQ(PivotedSolve(matrix, 0.01).signs(), (std::array{links, 1, 0}));
}

TEST(Pivoting, CountsTheZeroEigenvaluesOfDependentRows) {
  const PivotedSolve pivoted(dependent_rows(), 0.01);
  EXPECT_EQ(pivoted.signs(), (std::array{2, 2, 3}));
  EXPECT_LT(pivoted.residual, 1e-12);
}

TEST(Pivoting, ANaNFails) {
  TestMatrix matrix = hollow(50, 2, 0, 4);
  matrix.set(7, 3, not_a_number);
  const Sparsity graph = matrix.sparsity();
  const auto ldl = make_ldl({});
  ldl->analyse(graph, matrix.kinds);
  ldl->set_pivot_threshold(0.01);
  EXPECT_FALSE(ldl->factorize(matrix.off_diagonal().data(), matrix.diagonal.data()));
}

TEST(Pivoting, ALargeFactorizationEndsAtTheDeadline) {
  const TestMatrix matrix = hollow(400, 200, 0.05, 1);
  const Sparsity graph = matrix.sparsity();
  Deadline deadline{.seconds = 0};
  const auto ldl = make_ldl({.deadline = &deadline});
  ldl->analyse(graph, matrix.kinds);
  for (const double threshold : {0.0, 0.01}) {
    ldl->set_pivot_threshold(threshold);
    for (const double seconds : {0.0, infinity}) {
      deadline.seconds = seconds;
      EXPECT_EQ(ldl->factorize(matrix.off_diagonal().data(), matrix.diagonal.data()), seconds > 0);
    }
  }
}

/// States with no curvature, tied by x_k − 0.9 x_{k−1} + u_k / 10 = 0 to controls that have some.
TestMatrix control_chain(Index stages) {
  TestMatrix matrix(3 * stages);
  for (Index k = 0; k < stages; ++k) {
    const Index row = 2 * stages + k;
    matrix.kinds[row] = PivotKind::equality;
    matrix.diagonal[row] = -1e-9;
    matrix.diagonal[stages + k] = 1;
    matrix.set(row, k, k % 3 == 0 ? -1 : 1);
    matrix.set(row, stages + k, 0.1);
    if (k > 0) matrix.set(row, k - 1, -0.9);
    if (k % 7 == 1) matrix.set(k, k - 1, 1e-8);
  }
  return matrix;
}

TEST(PairedPivots, EveryStateGetsAConstraintOfItsOwn) {
  const TestMatrix matrix = control_chain(50);
  const PivotPairs pairs =
      match_weak_pivots(matrix.sparsity(), matrix.kinds, matrix.off_diagonal(), matrix.diagonal);
  for (Index row = 0; row < matrix.size(); ++row) EXPECT_EQ(pairs.all[row], row < 50 ? 100 + row : -1) << row;
  EXPECT_EQ(pairs.of_weak_variables, pairs.all);
}

TEST(PairedPivots, AnAugmentingPathFreesAPartner) {
  TestMatrix matrix(4);  // the first variable would take the only constraint of the second
  matrix.kinds[2] = matrix.kinds[3] = PivotKind::equality;
  for (const auto& [row, variable] : {std::pair(2, 0), {3, 0}, {2, 1}}) matrix.set(row, variable, 1);
  EXPECT_EQ(match_weak_pivots(matrix.sparsity(), matrix.kinds, matrix.off_diagonal(), matrix.diagonal).all,
            (std::vector{3, 2, -1, -1}));
}

class Pairs : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Pairs);

TEST_P(Pairs, MendTheFixedOrderAndKeepTheInertia) {
  const TestMatrix matrix = control_chain(60);
  const Sparsity graph = matrix.sparsity();
  const std::vector<double> x = random_vector(matrix.size(), 5);
  const Vector off_diagonal(backend(), matrix.off_diagonal()), diagonal(backend(), matrix.diagonal);
  const Vector rhs(backend(), matrix.times(x));
  Vector solution(backend(), x.size());
  for (const char* name : {"ldl", "cusolver"}) {
    const auto factors = make_pairable(backend(), make_factorization(name, backend(), {}));
    factors->analyse(graph, matrix.kinds);
    ASSERT_TRUE(factors->factorize(off_diagonal.data(), diagonal.data()));
    ASSERT_TRUE(factors->pair_weak_pivots(off_diagonal.data(), diagonal.data())) << name;
    ASSERT_TRUE(factors->factorize(off_diagonal.data(), diagonal.data()));
    const Inertia inertia = factors->inertia();
    EXPECT_EQ(inertia.perturbed, 0) << name;
    EXPECT_EQ((std::array{inertia.positive, inertia.negative, inertia.zero}), matrix.inertia()) << name;
    factors->solve(rhs.data(), solution.data());
    EXPECT_THAT(solution.download(), near(x, 1e-11)) << name;
  }
}

TEST(PairedPivots, ServePivotingAndThreadsToo) {
  const TestMatrix matrix = control_chain(30'000);
  const Sparsity graph = matrix.sparsity();
  const std::vector<double> values = matrix.off_diagonal(), x = random_vector(matrix.size(), 5);
  const auto cpu = make_cpu_backend(1);
  const auto solution_with = [&](int threads, double threshold) {
    const auto factors = make_pairable(*cpu, make_ldl({threads}));
    factors->analyse(graph, matrix.kinds);
    EXPECT_TRUE(factors->pair_weak_pivots(values.data(), matrix.diagonal.data()));
    factors->set_pivot_threshold(threshold);
    EXPECT_TRUE(factors->factorize(values.data(), matrix.diagonal.data()));
    std::vector<double> solution(x.size());
    factors->solve(matrix.times(x).data(), solution.data());
    return solution;
  };
  for (const double threshold : {0.0, 0.01}) {
    const std::vector<double> alone = solution_with(1, threshold);
    EXPECT_THAT(alone, near(x, 1e-10));
    EXPECT_TRUE(solution_with(2, threshold) == alone);
  }
}

// Every constraint would like to wait for the few variables, which would make one dense front of them all.
TEST(Pivoting, TheThresholdFallsWhereDelaysWouldCostTooMuch) {
  constexpr Index variables = 3, constraints = 100'000;
  const PivotedSolve pivoted(many_constraints_on_few_variables(variables, constraints), 0.01);
  EXPECT_EQ(pivoted.signs(), (std::array{variables, constraints, 0}));
  EXPECT_LT(pivoted.residual, 1e-4);
}

TEST(PivotPolicy, SpellsOfPivotingDoubleUpToALimit) {
  PivotPolicy policy;
  std::vector<int> spells;
  for (int failure = 0; failure < 6; ++failure) {
    ASSERT_TRUE(policy.begin_spell());
    ASSERT_FALSE(policy.begin_spell());
    for (spells.push_back(0); policy.pivots(); policy.next_matrix()) ++spells.back();
  }
  EXPECT_EQ(spells, (std::vector{2, 4, 8, 16, 16, 16}));
}

}  // namespace
}  // namespace thalweg::testing
