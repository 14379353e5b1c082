#include "linear_solvers/kkt/inertia_correction.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

using Values = std::vector<double>;
using Dense = std::vector<Values>;

/// Newton's equations as dense blocks, to be checked against the form drawn in kkt_system.hpp.
struct Blocks {
  Dense hessian;  ///< the lower triangle
  Dense jacobian, low_rank;
  Values weights, barrier;
  std::vector<bool> fixed;
};

class Kkt : public OnEachBackend {
 protected:
  /// Returns the largest residual of the unreduced equations, or ∞ if no step was found.
  double solve(const Blocks& blocks, const Values& r, const Values& rc, double dual_shift = 0) {
    Values values;
    const auto compress = [&](const Dense& dense) {
      Sparsity sparsity;
      for (const Values& row : dense) {
        for (Index j = 0; j < size_of(row); ++j) {
          if (row[j] == 0) continue;
          sparsity.column.push_back(j);
          values.push_back(row[j]);
        }
        sparsity.end_row();
      }
      return sparsity;
    };
    DerivativeStructure structure;
    structure.hessian = compress(blocks.hessian);
    structure.jacobian = compress(blocks.jacobian);
    structure.low_rank = compress(blocks.low_rank);
    values.insert(values.end(), blocks.weights.begin(), blocks.weights.end());
    DerivativeValues derivatives(backend(), structure);
    backend().copy(derivatives.hessian().sparse, values.data(), values.size() * sizeof(double),
                   Transfer::to_device);

    const Log log;
    KktSystem system({backend(), options, log, result}, structure, blocks.fixed, 1);
    InertiaCorrection correction(system);
    const Vector barrier(backend(), blocks.barrier), rhs(backend(), r), constraint_rhs(backend(), rc);
    const Vector ones(backend(), Values(rc.size(), 1));
    Vector dv(backend(), r.size()), dy(backend(), rc.size());
    const KktSystem::Matrix matrix{derivatives, barrier.data(), ones.data(), false, targeted_shift};
    for (int k = 0; k < repeats; ++k) {
      if (!correction.factorize_and_solve(
              {matrix, {0, dual_shift}, rhs.data(), constraint_rhs.data(), dv.data(), dy.data()}))
        return infinity;
    }
    applied = correction.applied();
    step = dv.download();
    return residual(blocks, r, rc, dv.download(), dy.download());
  }

  Options options;
  int repeats = 1;
  bool targeted_shift = false;
  Result result;
  Regularization applied;
  Values step;

 private:
  double residual(const Blocks& blocks, Values r, Values rc, const Values& dv, const Values& dy) const {
    const std::size_t n = blocks.hessian.size();
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        r[i] -= blocks.hessian[std::max(i, j)][std::min(i, j)] * dv[j];
        for (std::size_t k = 0; k < blocks.weights.size(); ++k)
          r[i] -= blocks.weights[k] * blocks.low_rank[k][i] * blocks.low_rank[k][j] * dv[j];
      }
    }
    double largest = 0;
    for (std::size_t i = 0; i < rc.size(); ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        r[j] -= blocks.jacobian[i][j] * dy[i];
        rc[i] -= blocks.jacobian[i][j] * dv[j];
      }
      r[n + i] += dy[i];
      largest = std::max(largest, std::abs(rc[i] + dv[n + i] + applied.dual * dy[i]));
    }
    for (std::size_t i = 0; i < r.size(); ++i) {
      largest = std::max(
          largest, std::abs(blocks.fixed[i] ? dv[i] : r[i] - (blocks.barrier[i] + applied.primal) * dv[i]));
    }
    return largest;
  }
};
THALWEG_ON_EACH_BACKEND(Kkt);

TEST_P(Kkt, SolvesWithSlacksFixedVariablesAndLowRankTerms) {
  const Blocks blocks{.hessian = {{4}, {1, 3}, {0, 1, 5}, {1, 0, 2, 6}},
                      .jacobian = {{1, 2, 0, 1}, {0, 1, 1, -1}},
                      .low_rank = {{1, 1, 1, 1}, {1, 0, 0, -1}},
                      .weights = {3, -0.5},
                      .barrier = {0, 1e4, 0, 0.5, 0, 2},
                      .fixed = {false, false, true, false, true, false}};
  for (const double dual_shift : {0.0, 0.1}) {
    EXPECT_LT(solve(blocks, {1, 2, 3, 4, 5, 6}, {7, 8}, dual_shift), 1e-8);
    EXPECT_EQ(applied.primal, 0);
  }
  EXPECT_EQ(result.counts.factorizations, 2);
}

TEST_P(Kkt, NegativeCurvatureAcrossTheConstraintsNeedsNoShift) {
  const Blocks blocks{
      .hessian = {{-5}, {0, 1}}, .jacobian = {{1, 0}}, .barrier = {0, 0, 0}, .fixed = {false, false, true}};
  EXPECT_LT(solve(blocks, {1, 1, 0}, {1}), 1e-8);
  EXPECT_EQ(applied.primal, 0);
}

TEST_P(Kkt, NegativeCurvatureAlongTheConstraintsIsShiftedAway) {
  const Blocks blocks{
      .hessian = {{1}, {0, -5}}, .jacobian = {{1, 0}}, .barrier = {0, 0, 0}, .fixed = {false, false, true}};
  EXPECT_LT(solve(blocks, {1, 1, 0}, {1}), 1e-8);
  EXPECT_GT(applied.primal, 5);
}

TEST_P(Kkt, ALastingShiftIsNotSoughtFromZeroAndTellsTwinsApart) {
  const Blocks blocks{.hessian = {{-1}, {0, -1}}, .barrier = Values(2), .fixed = {false, false}};
  repeats = 40;
  solve(blocks, {1, 1}, {});
  EXPECT_EQ(step[0], step[1]);
  const auto from_zero = std::exchange(result.counts.factorizations, 0);
  targeted_shift = true;
  solve(blocks, {1, 1}, {});
  EXPECT_GT(applied.primal, 0.99);
  EXPECT_GT(std::abs(step[0] / step[1] - 1), 1e-3);
  EXPECT_LT(result.counts.factorizations, from_zero - 25);
}

TEST_P(Kkt, NegativeCurvatureInTheLowRankPartIsSeen) {
  const Blocks blocks{.hessian = {{1}, {0, 1}},
                      .low_rank = {{1, 1}},
                      .weights = {-2},
                      .barrier = {0, 0},
                      .fixed = {false, false}};
  EXPECT_LT(solve(blocks, {1, 2}, {}), 1e-8);
  EXPECT_GT(applied.primal, 3);
}

TEST_P(Kkt, DependentConstraintsAreOrdinaryInput) {
  const Blocks blocks{.hessian = {{1}, {0, 2}},
                      .jacobian = {{1, 3}, {0.1, 0.3}, {-7, -21}},
                      .barrier = Values(5),
                      .fixed = {false, false, true, true, true}};
  EXPECT_LT(solve(blocks, {1, 1, 0, 0, 0}, {1, 0.1, -7}), 1e-8);
}

// One variable, and the same equation on it twenty times.
TEST_P(Kkt, ManyDependentRowsAreLiftedBeforeAnyPivoting) {
  constexpr Index copies = 20;
  Sparsity star;
  for (Index i = 1; i <= copies; ++i) star.column.push_back(i);
  star.end_row();
  for (Index i = 1; i <= copies; ++i) {
    star.column.push_back(0);
    star.end_row();
  }
  std::vector<PivotKind> kinds(1 + copies, PivotKind::equality);
  kinds[0] = PivotKind::positive;
  Values diagonal(1 + copies);
  diagonal[0] = 1;
  options.linear_solver = "ldl";
  const Log log;
  RefinedSolver solver({backend(), options, log, result}, star, kinds, 1);
  solver.set_constraint_rows(1, copies);
  send(backend(), Values(star.entries(), 1), solver.off_diagonal());
  send(backend(), diagonal, solver.diagonal());
  ASSERT_TRUE(solver.factorize());
  ASSERT_GE(solver.inertia().perturbed, copies - 1);

  ASSERT_TRUE(solver.take_more_care() && solver.factorize());
  EXPECT_FALSE(solver.is_pivoting());
  EXPECT_EQ(solver.inertia().perturbed, 0);
  const Vector rhs(backend(), Values(1 + copies, 3));
  Vector solution(backend(), 1 + copies);
  EXPECT_LT(solver.solve(rhs.data(), solution.data()), 1e-10);
  EXPECT_NEAR(solution.download()[0], 3, 1e-9);
}

// The second pivot is truly about 10⁻¹³. Replacing it leaves a residual that looks tiny, and a step that is
// far too short.
TEST_P(Kkt, NearlyDependentConstraintsAreStillMet) {
  const Blocks blocks{.hessian = {{1}, {0, 1}},
                      .jacobian = {{1, 0}, {1, 3e-7}},
                      .barrier = Values(4),
                      .fixed = {false, false, true, true}};
  EXPECT_LT(solve(blocks, {0, 0, 0, 0}, {0, 3e-10}), 1e-3);
  EXPECT_NEAR(step[1], 1e-3, 1e-5);
}

TEST_P(Kkt, RefinementUndoesReplacedPivots) {
  const Blocks blocks{.hessian = {{0}, {0, 0}},
                      .jacobian = {{1, 2}, {3, 4}},
                      .barrier = Values(4),
                      .fixed = {false, false, true, true}};
  options.linear_solver = "ldl";
  EXPECT_LT(solve(blocks, {1, 2, 0, 0}, {3, 4}), 1e-8);
  EXPECT_GT(result.counts.triangular_solves, 1);
}

}  // namespace
}  // namespace thalweg::testing
