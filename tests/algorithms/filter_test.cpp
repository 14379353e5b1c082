// The filter's rules, on points that are nothing but an infeasibility θ and a barrier function φ.

#include "algorithms/methods/auto/filter.hpp"

#include <gtest/gtest.h>

#include "kernels/backend/backends.hpp"

namespace thalweg::testing {
namespace {

class FilterRules : public ::testing::Test {
 protected:
  Point at(double theta, double phi) const {
    Point point(*backend, 0, 0);
    point.objective = phi;
    point.residual_norms.squares = theta * theta;
    return point;
  }

  std::unique_ptr<Backend> backend = make_cpu_backend(1);
  Filter filter{1};
};

TEST_F(FilterRules, EitherMeasureMayImprove) {
  filter.begin(at(1, 5), 0, 0);
  EXPECT_TRUE(filter.accepts(at(0.5, 6), 1));
  EXPECT_TRUE(filter.accepts(at(2, 4), 1));
  EXPECT_FALSE(filter.accepts(at(2, 6), 1));
  EXPECT_FALSE(filter.accepts(at(1, 5), 1));
}

TEST_F(FilterRules, AShiftedStepStaysNearTheConstraints) {
  filter.begin(at(1e-3, 5), 0, 0, true);
  EXPECT_TRUE(filter.accepts(at(0.05, 4), 1));
  EXPECT_FALSE(filter.accepts(at(2, 4), 1));
  filter.begin(at(3, 5), 0, 0, true);
  EXPECT_TRUE(filter.accepts(at(5, 4), 1));
  EXPECT_FALSE(filter.accepts(at(7, 4), 1));
}

TEST_F(FilterRules, TwoPointsCannotAlternate) {
  filter.begin(at(1, 5), 0, 0);
  ASSERT_TRUE(filter.accepts(at(0.5, 6), 1));
  filter.commit();
  filter.begin(at(0.5, 6), 0, 0);
  EXPECT_FALSE(filter.accepts(at(1, 5), 1));
  filter.clear();
  EXPECT_TRUE(filter.accepts(at(1, 5), 1));
}

TEST_F(FilterRules, NearFeasibilityAPromisedFallMustCome) {
  filter.begin(at(1e-6, 5), 0, -1);
  EXPECT_FALSE(filter.accepts(at(0, 6), 1));
  EXPECT_TRUE(filter.accepts(at(1e-5, 4), 1));
}

TEST_F(FilterRules, NoGainPaysForAnExplosionOfTheOtherMeasure) {
  filter.begin(at(1, 5), 0, 0);
  EXPECT_FALSE(filter.accepts(at(0, 1e9), 1));
  EXPECT_FALSE(filter.accepts(at(1e9, -1e9), 1));
}

}  // namespace
}  // namespace thalweg::testing
