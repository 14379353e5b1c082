// One contract for every factorization.

#include "linear_solvers/factorization.hpp"

#include <cmath>
#include <numbers>
#include <set>

#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "linear_solvers/kkt/condensed.hpp"
#include "linear_solvers/ldl/front_schedule.hpp"
#include "linear_solvers/ldl/ldl.hpp"
#include "linear_solvers/ldl/ordering.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/test_matrix.hpp"

namespace thalweg::testing {
namespace {

using Values = std::vector<double>;

struct Variant {
  std::string factorization, backend;
};

class FactorizationContract : public ::testing::TestWithParam<Variant> {
 protected:
  void SetUp() override {
    std::string why_not;
    backend_ = try_backend(GetParam().backend, why_not);
    if (!backend_) GTEST_SKIP() << why_not;
    const std::string& name = GetParam().factorization;
    if (has_factorization(name) || name == "condensed") {
      factorization_ = make_factorization(name == "condensed" ? "cusolver" : name, *backend_,
                                          {backend_->traits().workers});
      if (name == "condensed") factorization_ = make_condensed(*backend_, std::move(factorization_));
    } else {
      GTEST_SKIP() << "built without " << name;
    }
  }

  void analyse(const TestMatrix& matrix) {
    sparsity_ = matrix.sparsity();
    kinds_ = matrix.kinds;
    factorization_->analyse(sparsity_, kinds_);
  }

  bool factorize(const TestMatrix& matrix) {
    const Vector off_diagonal(*backend_, matrix.off_diagonal()), diagonal(*backend_, matrix.diagonal);
    return factorization_->factorize(off_diagonal.data(), diagonal.data());
  }

  std::array<Index, 3> inertia() const {
    const Inertia counts = factorization_->inertia();
    return {counts.positive, counts.negative, counts.zero};
  }

  /// Solves for the right-hand side matrix · x, with the refinement that the contract asks of callers.
  Values recover(const TestMatrix& matrix, const Values& x) {
    const Values rhs = matrix.times(x);
    Values solution(x.size());
    for (int step = 0; step < 3; ++step) {
      Values residual = matrix.times(solution);
      for (std::size_t i = 0; i < x.size(); ++i) residual[i] = rhs[i] - residual[i];
      const Vector in(*backend_, residual);
      Vector out(*backend_, x.size());
      factorization_->solve(in.data(), out.data());
      std::ranges::transform(solution, out.download(), solution.begin(), std::plus());
    }
    return solution;
  }

  void TearDown() override {
    if (backend_) {
      EXPECT_THAT(backend_->take_warnings(), ::testing::IsEmpty());
    }
  }

  void expect_inertia_and_solution(const TestMatrix& matrix) {
    ASSERT_TRUE(factorize(matrix));
    EXPECT_EQ(inertia(), matrix.inertia());
    const Values x = random_vector(matrix.size(), 7);
    EXPECT_THAT(recover(matrix, x), near(x, 1e-8));
  }

  void check(const TestMatrix& matrix) {
    analyse(matrix);
    expect_inertia_and_solution(matrix);
  }

 private:
  std::unique_ptr<Backend> backend_;
  Sparsity sparsity_;
  std::vector<PivotKind> kinds_;
  std::unique_ptr<Factorization> factorization_;
};

INSTANTIATE_TEST_SUITE_P(
    All, FactorizationContract,
    ::testing::Values(Variant{"ldl", "baseline"}, Variant{"ldl", "threads"}, Variant{"mumps", "baseline"},
                      Variant{"ldl", "strict"}, Variant{"cusolver", "strict"}, Variant{"cusolver", "threads"},
                      Variant{"cusolver", "kokkos"}, Variant{"condensed", "strict"}, Variant{"ldl", "cuda"},
                      Variant{"cusolver", "cuda"}, Variant{"condensed", "cuda"}, Variant{"cudss", "cuda"}),
    [](const auto& test) { return test.param.factorization + "_on_" + test.param.backend; });

TEST_P(FactorizationContract, EmptyMatrix) {
  analyse(TestMatrix(0));
  ASSERT_TRUE(factorize(TestMatrix(0)));
  EXPECT_EQ(inertia(), (std::array{0, 0, 0}));
}

TEST_P(FactorizationContract, DiagonalMatrix) {
  TestMatrix matrix(3);
  matrix.diagonal = {2, -3, 0.5};
  check(matrix);
}

TEST_P(FactorizationContract, ZeroDiagonal) {
  TestMatrix matrix(2);
  matrix.set(1, 0, 1);
  matrix.kinds[1] = PivotKind::equality;
  check(matrix);
}

TEST_P(FactorizationContract, IndefiniteKktMatricesFromThinToDense) {
  unsigned seed = 0;
  for (const int per_row : {1, 2, 4, 30}) {
    for (const double delta : {0.0, 0.01}) {
      SCOPED_TRACE(++seed);
      check(random_kkt(150, 70, per_row, delta, seed));
    }
  }
}

TEST_P(FactorizationContract, WideFronts) { check(mesh(9, 4.9)); }

// Two dense blocks that meet in a third.
TEST_P(FactorizationContract, VeryWideFronts) {
  constexpr Index block = 140;
  TestMatrix matrix(3 * block);
  const Values values = random_vector(static_cast<std::size_t>(matrix.size()) * matrix.size(), 10);
  for (Index i = 0; i < matrix.size(); ++i) {
    for (Index j = i / block == 1 ? block : 0; j <= i; ++j) matrix.set(i, j, values[i * matrix.size() + j]);
  }
  check(matrix);
}

TEST_P(FactorizationContract, DenseRow) {
  TestMatrix matrix = random_kkt(400, 1, 1, 0, 11);
  for (Index j = 0; j < 400; ++j) matrix.set(400, j, 0.1);
  check(matrix);
}

TEST_P(FactorizationContract, NewValuesReuseTheAnalysis) {
  analyse(mesh(6, 7));
  for (const double diagonal : {7.0, 2.9, -7.0}) expect_inertia_and_solution(mesh(6, diagonal));
}

TEST_P(FactorizationContract, SingularMatrixWithAConsistentSystem) {
  // A repeated constraint, and a variable that appears nowhere.
  TestMatrix matrix(6);
  matrix.diagonal = {2, 4, 1, 0, 0, 0};
  for (const Index row : {4, 5}) {
    matrix.set(row, 0, 1);
    matrix.set(row, 1, -1);
    matrix.kinds[row] = PivotKind::equality;
  }
  analyse(matrix);
  ASSERT_TRUE(factorize(matrix));
  std::array expected = matrix.inertia();
  EXPECT_EQ(expected, (std::array{3, 1, 2}));
  if (GetParam().factorization == "condensed") expected = {3, 2, 1};  // it shifts the constraints alone
  EXPECT_EQ(inertia(), expected);
  const Values x = random_vector(6, 8);
  EXPECT_THAT(matrix.times(recover(matrix, x)), near(matrix.times(x), 1e-10));
}

TEST_P(FactorizationContract, BadlyScaledMatrix) {
  TestMatrix matrix = random_kkt(80, 30, 3, 0.01, 12);
  const auto expected = matrix.inertia();
  Values factors = random_vector(matrix.size(), 13), x = random_vector(matrix.size(), 14), scaled = x;
  for (Index i = 0; i < matrix.size(); ++i) {
    factors[i] = std::pow(10.0, 3 + 5 * factors[i]);  // entries from 1e-4 to 1e16
    scaled[i] /= factors[i];
  }
  matrix.scale(factors);
  analyse(matrix);
  ASSERT_TRUE(factorize(matrix));
  EXPECT_EQ(inertia(), expected);
  Values found = recover(matrix, scaled);
  std::ranges::transform(found, factors, found.begin(), std::multiplies());
  EXPECT_THAT(found, near(x, 1e-7));
}

TEST_P(FactorizationContract, ANaNFailsAndLeavesNoTrace) {
  TestMatrix matrix = mesh(5, 7);
  analyse(matrix);
  matrix.set(1, 0, not_a_number);
  EXPECT_FALSE(factorize(matrix));
  expect_inertia_and_solution(mesh(5, 7));
}

Values ldl_solution(const TestMatrix& matrix, int threads, InstructionSet set) {
  const Sparsity sparsity = matrix.sparsity();
  const auto ldl = make_ldl({threads}, set);
  ldl->analyse(sparsity, matrix.kinds);
  EXPECT_TRUE(ldl->factorize(matrix.off_diagonal().data(), matrix.diagonal.data()));
  Values solution(matrix.size());
  ldl->solve(matrix.times(Values(matrix.size(), 1)).data(), solution.data());
  return solution;
}

TEST(Ldl, ThreadsChangeNoBitAndInstructionSetsAgree) {
  const TestMatrix matrix = mesh(22, 6.5);
  const Values alone = ldl_solution(matrix, 1, widest_instruction_set());
  EXPECT_THAT(alone, near(Values(matrix.size(), 1), 1e-12));
  for (const int threads : {2, 3})
    EXPECT_TRUE(alone == ldl_solution(matrix, threads, widest_instruction_set()));
  for (const InstructionSet set :
       {InstructionSet::baseline, std::min(InstructionSet::avx2, widest_instruction_set())})
    EXPECT_THAT(ldl_solution(matrix, 1, set), near(alone, 1e-12));
}

TEST(Ldl, ThreadsShareThinColumnsAndChangeNoBit) {
  constexpr Index n = 40'000;
  TestMatrix matrix(n);  // a binary tree, with each node also tied to its grandparent
  for (Index i = 0; i < n; ++i) {
    matrix.diagonal[i] = 9 + std::sin(i);
    if (i > 0) matrix.set(i, (i - 1) / 2, std::cos(i));
    if (i > 2) matrix.set(i, (i - 3) / 4, 0.5);
  }
  const Sparsity graph = matrix.sparsity();
  const FrontSchedule schedule =
      schedule_fronts(plan_supernodes(graph, choose_ordering(graph, matrix.kinds, {1})), 3);
  ASSERT_EQ(schedule.teams.size(), 3);
  EXPECT_FALSE(schedule.teams[2].thin.empty());
  const Values alone = ldl_solution(matrix, 1, widest_instruction_set());
  EXPECT_THAT(alone, near(Values(n, 1), 1e-12));
  EXPECT_TRUE(alone == ldl_solution(matrix, 3, widest_instruction_set()));
}

TEST(Ldl, StopsOnlyBeyondTheLimitOfNegativeEigenvalues) {
  const TestMatrix matrix = mesh(16, 5);
  const Sparsity graph = matrix.sparsity();
  const Values off_diagonal = matrix.off_diagonal(), ones(matrix.size(), 1), rhs = matrix.times(ones);
  // The eigenvalues are 5 − 2 (cos a + cos b + cos c), for multiples of π / 17.
  Index negative = 0;
  for (Index i = 0; i < matrix.size(); ++i) {
    const auto wave = [&](Index stride) { return std::cos((i / stride % 16 + 1) * std::numbers::pi / 17); };
    negative += 5 < 2 * (wave(1) + wave(16) + wave(256)) ? 1 : 0;
  }
  for (const int threads : {1, 3}) {
    const auto ldl = make_ldl({threads});
    ldl->analyse(graph, matrix.kinds);
    for (const Index most : {0, negative / 2, negative - 1, negative}) {
      ldl->limit_negative_eigenvalues(most);
      ASSERT_TRUE(ldl->factorize(off_diagonal.data(), matrix.diagonal.data()));
      EXPECT_EQ(ldl->inertia().negative, std::min(most + 1, negative));
      EXPECT_EQ(ldl->inertia().positive, most < negative ? 0 : matrix.size() - negative);
    }
    Values solution(matrix.size());
    ldl->solve(rhs.data(), solution.data());
    EXPECT_THAT(solution, near(ones, 1e-7));
  }
}

TEST(Ldl, DissectionIsChosenOnlyWhereItPays) {
  const TestMatrix cube = mesh(22, 7);
  EXPECT_EQ(choose_ordering(cube.sparsity(), cube.kinds, {30}).ordering, "METIS");
  EXPECT_EQ(choose_ordering(cube.sparsity(), cube.kinds, {1}).ordering, "AMD");
}

TEST(Ldl, ColumnCountsMatchElimination) {
  const TestMatrix matrix = random_kkt(60, 25, 2, 0, 15);
  const Sparsity graph = matrix.sparsity();
  const EliminationTree tree = choose_ordering(graph, matrix.kinds, {1});
  const std::vector<Index> position = inverse_permutation(tree.order);
  std::vector<std::set<Index>> below(matrix.size());
  for (Index j = 0; j < matrix.size(); ++j) {
    for (const Index row : graph.row(tree.order[j])) {
      if (position[row] > j) below[j].insert(position[row]);
    }
    EXPECT_EQ(tree.below[j], size_of(below[j]));
    EXPECT_EQ(tree.parent[j], below[j].empty() ? no_parent : *below[j].begin());
    if (!below[j].empty()) below[*below[j].begin()].insert(std::next(below[j].begin()), below[j].end());
  }
}

// Each pivot of the chain is too small beside its entry in the last row, so it is put off to the very end.
TEST(Mumps, GivesUpWhenDelayedPivotsRunAwayAndTakesTheNextMatrix) {
  if (!has_factorization("mumps")) GTEST_SKIP() << "built without mumps";
  constexpr Index links = 12'000;
  TestMatrix matrix = chain_of_weak_pivots(links);
  const Sparsity sparsity = matrix.sparsity();
  const Values off_diagonal = matrix.off_diagonal();
  const auto backend = make_cpu_backend(1);
  const auto mumps = make_factorization("mumps", *backend, {});
  mumps->analyse(sparsity, matrix.kinds);
  EXPECT_FALSE(mumps->factorize(off_diagonal.data(), matrix.diagonal.data()));

  std::fill_n(matrix.diagonal.begin(), links, 1.0);
  ASSERT_TRUE(mumps->factorize(off_diagonal.data(), matrix.diagonal.data()));
  EXPECT_EQ(mumps->inertia().positive, links);
  EXPECT_EQ(mumps->inertia().negative, 1);
}

}  // namespace
}  // namespace thalweg::testing
