#include "algorithms/verdicts/solved_test.hpp"

#include <algorithm>

#include "kernels/verdict_kernels.hpp"

namespace thalweg {
namespace {

/// The yardstick for the gap, in the model's units.
class GapMeasure {
 public:
  /// `terms` is the size of all that the objective depends on to first order: Σ |g x| + Σ |y| · a row's
  /// terms.
  GapMeasure(double objective, double unit, double terms)
      // An optimum of zero has no size of its own, so the objective's unit stands in.
      : size_(std::max(std::abs(objective), least_share_of_unit * std::min(1.0, unit))),
        rounding_(rounding_share * terms),
        excused_(
            std::min(rounding_, most_excused * std::max(std::abs(objective), least_share_of_unit * unit))) {}

  double allowed(double tolerance) const { return tolerance * size_ + excused_; }
  /// The least change that is neither tolerable nor rounding.
  double noticeable(double tolerance) const { return tolerance * size_ + rounding_; }
  /// Under multipliers so large that rounding alone would move the objective, a small gap is an accident.
  double error(double gap) const {
    return (std::max(gap, rounding_ / rounding_overestimate) - excused_) / size_;
  }

 private:
  static constexpr double most_excused = 1e-6;          ///< as a share of the objective
  static constexpr double rounding_overestimate = 100;  ///< since the errors of many terms mostly cancel

  double size_, rounding_, excused_;
};

}  // namespace

SolvedTest::SolvedTest(Iterate& iterate, NewtonSteps& steps, const Scaling& scaling, double first_gradient)
    : iterate_(iterate),
      steps_(steps),
      scaling_(scaling),
      form_(iterate.form()),
      backend_(form_.context().backend),
      first_gradient_(first_gradient),
      terms_(backend_, form_.n()),
      scratch_(backend_, std::size_t{1} * form_.size() + form_.m()) {}

double SolvedTest::stationarity_divisor() const {
  return std::max({1.0, form_.model_gradient_norm(), first_gradient_ / 100});
}

void SolvedTest::restate_absolute_figures(const ProblemData& model, Result& result) const {
  double violation = 0, stationarity = 0;
  const auto test = [&](double value, double lower, double upper, double multiplier) {
    violation = std::max(violation, violation_of(value, lower, upper));
    const double room = room_towards(form_.sense() * multiplier, value, lower, upper);
    if (lower != upper) stationarity = std::max(stationarity, std::abs(multiplier) * std::min(1.0, room));
  };
  for (Index j = 0; j < model.variables(); ++j)
    test(result.x[j], model.x_lower[j], model.x_upper[j], result.z[j]);
  for (Index i = 0; i < model.constraints(); ++i)
    test(result.c[i], model.c_lower[i], model.c_upper[i], result.y[i]);
  result.violation = violation;
  result.stationarity = stationarity / stationarity_divisor();
}

Assessment SolvedTest::assess(double tolerance_of_interest) {
  const Point& point = iterate_.point();
  const Index n = form_.n(), m = form_.m();
  const double* slopes = iterate_.lagrangian_gradient().data();
  const double* units = form_.units().data();
  const double sigma = form_.objective_scale();
  form_.sum_terms(point.v.data(), scratch_.data());
  const auto [variables, rows] =
      backend_.reduce_all(Over{n, TestVariables{form_.box(), point.v.data(), form_.gradient().data(), slopes,
                                                form_.scales().data(), units}},
                          Over{m, TestRows{form_.model_constraint_box(), point.constraints.data(),
                                           point.residual.data(), iterate_.y.data(), scratch_.data(),
                                           form_.row_scales(), units + n, least_share_of_unit}});
  Assessment now{.objective = point.objective / sigma};
  if (std::isnan(variables.undefined + rows.undefined)) return now;
  const double divisor = sigma * stationarity_divisor();
  now.violation = std::max(rows.violation, 0.0);
  now.plain_violation = std::max(rows.plain_violation, 0.0);
  now.stationarity = std::max({variables.stationarity, rows.stationarity, 0.0}) / divisor;
  now.infeasibility = std::max({rows.violation_above_rounding, rows.relative_violation, 0.0});
  now.growth = variables.growth;
  now.flat = form_.model_gradient_norm() == 0;

  const GapMeasure measure(now.objective, scaling_.objective_unit(), (variables.terms + rows.terms) / sigma);
  const double tol = form_.context().options.tol;
  const double products = iterate_.residuals().product_sum / sigma, cost = rows.cost / sigma;
  // Each bound adds μ to the gap, and its damping term up to μ times the variable's size times a small slope.
  const double gap_per_mu =
      std::max(1, form_.bound_count()) * std::max(1.0, damping_slope * variables.largest);
  least_mu_ = 0.1 * std::min(tol * std::min(1.0, divisor), sigma * measure.allowed(tol) / gap_per_mu);
  now.violation_is_costly = cost > std::max(measure.noticeable(tol), products);
  const double change = std::abs(now.objective - std::exchange(last_objective_, now.objective));

  // With no slope to balance, zero multipliers make a feasible point stationary.
  now.gap = now.flat ? 0 : products + cost;
  now.error = now.flat ? now.infeasibility : std::max(now.infeasibility, measure.error(now.gap));
  if (now.flat) return now;
  // Only rounding can excuse a large absolute figure, and then the objective has settled.
  const bool unsettled =
      now.stationarity > tolerance_of_interest && !(change <= measure.noticeable(tolerance_of_interest));
  if (now.error > tolerance_of_interest || unsettled) {
    now.error = std::max(now.error, now.stationarity);
    return now;
  }

  now.gap += steps_.examine(terms_, scratch_) / sigma;
  now.error =
      std::max({now.infeasibility, measure.error(now.gap), balance_error(std::abs(now.objective), divisor),
                rows.stationarity_above_rounding / divisor});
  return now;
}

/// The larger of the imbalance and the variables' absolute stationarity, given the sizes of the terms.
double SolvedTest::balance_error(double objective, double divisor) {
  const Index n = form_.n();
  // A start far from the solution overstates what a variable does to the objective, and one at it
  // understates.
  const double typical_change = std::max(
      std::min(scaling_.objective_unit_per_variable(), std::max(1.0, objective)), objective / std::max(1, n));
  const auto balance = [&](Index first, Index count, const double* terms) {
    const Box box = form_.box();
    return Over{count, TestBalance{{box.lower + first, box.upper + first},
                                   iterate_.point().v.data() + first,
                                   iterate_.zl.data() + first,
                                   iterate_.zu.data() + first,
                                   form_.gradient().data() + first,
                                   iterate_.lagrangian_gradient().data() + first,
                                   terms,
                                   form_.scales().data() + first,
                                   form_.units().data() + first,
                                   form_.objective_scale() * typical_change}};
  };
  const auto [of_x, of_slacks] =
      backend_.reduce_all(balance(0, n, terms_.data()), balance(n, form_.m(), form_.zero_for_each_row()));
  return std::max({of_x.imbalance, of_slacks.imbalance, of_x.stationarity_above_rounding / divisor});
}

}  // namespace thalweg
