#include <numeric>

#include "kernels/backend/backends.hpp"
#include "kernels/optimality_kernels.hpp"
#include "kernels/sparse/sparse_operator.hpp"
#include "kernels/verdict_kernels.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using Values = std::vector<double>;

class BackendContract : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(BackendContract);

// Around the SIMD width, and past the size at which threads start.
constexpr Index sizes[] = {0, 1, 7, 8, 9, 1000, 70001};

TEST_P(BackendContract, ForEachVisitsEveryIndexOnce) {
  for (const Index n : sizes) {
    Values expected = random_vector(n + 1, 1);
    Vector values(backend(), expected);
    backend().for_each(n, Shift{values.data(), 1});
    for (Index i = 0; i < n; ++i) expected[i] += 1;
    EXPECT_TRUE(values.download() == expected) << n;
  }
}

TEST_P(BackendContract, ReductionsMatchASequentialLoopAndRepeat) {
  for (const Index n : sizes) {
    const Values host = random_vector(n, 2);
    double sum = 0, largest = -infinity;
    for (const double value : host) {
      sum += std::abs(value);
      largest = std::max(largest, std::abs(value));
    }
    const Vector values(backend(), host);
    const Norms::Result norms = backend().reduce(n, Norms{values.data()});
    EXPECT_NEAR(norms.sum, sum, 1e-13 * n);
    EXPECT_EQ(norms.largest, largest);
    EXPECT_EQ(backend().reduce(n, Norms{values.data()}).squares, norms.squares);
  }
}

TEST_P(BackendContract, ANaNAnywhereIsNoticed) {
  for (const Index at : {0, 50, 99}) {
    Values host(100, 1);
    host[at] = not_a_number;
    const Vector values(backend(), host);
    EXPECT_FALSE(backend().reduce(100, Norms{values.data()}).finite());
  }
}

TEST_P(BackendContract, SparseProductsHandleEmptyShortAndLongRows) {
  constexpr Index columns = 3000;
  Sparsity sparsity;
  for (const Index length : {0, 1, 3, 63, 64, 65, 0, 2999, 2}) {
    for (Index k = 0; k < length; ++k) sparsity.column.push_back(k * (columns / length));
    sparsity.end_row();
  }
  const Values a = random_vector(sparsity.column.size(), 3), x = random_vector(columns, 4),
               y = random_vector(sparsity.rows(), 5);
  Values ax(y.size()), aty(columns), largest(y.size());
  const std::vector<Index> rows = sparsity.entry_rows();
  Values magnitudes(y.size());
  for (Index p = 0; p < sparsity.entries(); ++p) {
    ax[rows[p]] += a[p] * x[sparsity.column[p]];
    aty[sparsity.column[p]] += a[p] * y[rows[p]];
    largest[rows[p]] = std::max(largest[rows[p]], std::abs(a[p] * x[sparsity.column[p]]));
    magnitudes[rows[p]] += std::abs(a[p] * x[sparsity.column[p]]);
  }
  SparseOperator matrix(backend(), sparsity, columns);
  const Vector values(backend(), a), in(backend(), x), multipliers(backend(), y);
  Vector by_row(backend(), y.size()), by_column(backend(), columns);
  matrix.multiply(values.data(), in.data(), by_row.data());
  EXPECT_THAT(by_row.download(), near(ax, 1e-12));
  matrix.multiply_transposed(values.data(), multipliers.data(), by_column.data());
  EXPECT_THAT(by_column.download(), near(aty, 1e-12));
  matrix.largest_in_rows(values.data(), in.data(), by_row.data());
  EXPECT_EQ(by_row.download(), largest);
  matrix.sum_magnitudes(values.data(), in.data(), by_row.data());
  EXPECT_THAT(by_row.download(), near(magnitudes, 1e-10));
}

/// Lower bound only, upper bound only, both, free, fixed.
class BarrierKernels : public OnEachBackend {
 protected:
  const double* put(const Values& values) { return kept_.emplace_back(backend(), values).data(); }
  Box box() { return {put({0, -infinity, -1, -infinity, 2}), put({infinity, 3, 1, infinity, 2})}; }
  const double* v() { return put({2, 2, 0.5, 7, 2}); }
  const double* zl() { return put({1, 0, 2, 0, 0}); }
  const double* zu() { return put({0, 4, 3, 0, 0}); }

 private:
  std::vector<Vector> kept_;
};
THALWEG_ON_EACH_BACKEND(BarrierKernels);

TEST_P(BarrierKernels, DiagonalAndMeritFunction) {
  Vector diagonal(backend(), 5);
  backend().for_each(5, BarrierDiagonal{diagonal.data(), box(), v(), zl(), zu()});
  EXPECT_THAT(diagonal.download(), near({0.5, 4, 2 / 1.5 + 6, 0, 0}, 1e-14));
  EXPECT_NEAR(backend().reduce(5, BarrierTerms{box(), v()}).value, -std::log(2 * 1.5 * 0.5) + 1e-5 * 3,
              1e-14);
}

TEST_P(BarrierKernels, StepToBoundary) {
  Vector dzl(backend(), 5), dzu(backend(), 5);
  const double* step = put({-8, 1, 1, 100, 0});
  const auto measures = backend().reduce(
      5, StepToBoundary{
             dzl.data(), dzu.data(), box(), {step, 0, 0}, v(), zl(), zu(), put({1, 1, 1, 1, 1}), step});
  EXPECT_NEAR(measures.primal_rate, 4, 1e-14);
  EXPECT_DOUBLE_EQ(measures.slope, 94);
  EXPECT_THAT(dzl.download(), near({3, 0, -2 - 2 / 1.5, 0, 0}, 1e-14));
  EXPECT_THAT(dzu.download(), near({0, 0, 3, 0, 0}, 1e-14));
  EXPECT_DOUBLE_EQ(measures.dual_rate, 1 + 1 / 1.5);
}

TEST_P(BarrierKernels, KktResidualsLeaveOutFixedVariables) {
  const auto residuals = backend().reduce(5, KktResiduals{box(), v(), zl(), zu(), put({1, -4, 0, 0.25, 99})});
  EXPECT_EQ(residuals.dual, 1);
  EXPECT_THAT((Values{residuals.product_sum, residuals.largest_product, residuals.smallest_product}),
              ElementsAre(10.5, 4, 1.5));
}

TEST_P(BarrierKernels, SolvedTestWeighsAMultiplierByTheBoundItPointsAt) {
  const double* ones = put(Values(5, 1));
  const auto test = [&](const Values& x, const Values& slopes) {
    return backend().reduce(5, TestVariables{box(), put(x), ones, put(slopes), ones, ones});
  };
  EXPECT_EQ(test({0, 3, 0.75, 7, 2}, {5, -5, -2, 0, -99}).stationarity, 0.5);
  EXPECT_EQ(test({0, 3, 0.75, 7, 2}, {-5, 0, 0, 0, 0}).stationarity, 5);
  EXPECT_TRUE(std::isnan(test({0, 0, 0, 0, 2}, {0, 0, 0, 0, infinity}).undefined));
}

TEST_P(BarrierKernels, ARowIsMeasuredAgainstItsBoundAndItsTerms) {
  const auto test = [&](double value, double upper, double terms) {
    const double* one = put({1});
    return backend().reduce(1, TestRows{{put({-infinity}), put({upper})},
                                        put({value}),
                                        put({0}),
                                        put({2}),
                                        put({terms}),
                                        one,
                                        one,
                                        1e-3});
  };
  EXPECT_EQ(test(4.5, 3, 1.5).violation, 0.5);
  EXPECT_EQ(test(4.5, 3, 1.5).relative_violation, 0.25);
  EXPECT_EQ(test(4.5, 3, 1.5).cost, 3);
  EXPECT_EQ(test(1e-5, 0, 1e9).violation_above_rounding, 1e-5);
  EXPECT_EQ(test(1e-5, 0, 1e12).violation_above_rounding, 0);
  EXPECT_EQ(test(2, 1, 1e18).violation_above_rounding, 1);
}

TEST_P(BarrierKernels, ALinearFallEndsAtABoundOrAtTheVariablesOwnSize) {
  const auto fall = [&](double lower, double x, double upper, double slope) {
    return backend()
        .reduce(1, ViolationSlopes{{put({lower}), put({upper})}, put({x}), put({slope}), put({1})})
        .total;
  };
  EXPECT_EQ(fall(0, 0.25, infinity, 2), 0.5);
  EXPECT_EQ(fall(0, 0.25, infinity, -2), 2);
  EXPECT_EQ(fall(-infinity, 8, infinity, 2), 16);
  EXPECT_EQ(fall(3, 3, 3, -2), 0);
}

TEST(CpuBackend, SumsDoNotDependOnTheNumberOfThreads) {
  const Values values = random_vector(300'001, 6);
  const auto dot = [&](int threads) {
    return make_cpu_backend(threads)->reduce(size_of(values), Dot{values.data(), values.data()}).value;
  };
  EXPECT_EQ(dot(1), dot(2));
  EXPECT_EQ(dot(1), dot(5));
}

}  // namespace
}  // namespace thalweg::testing
