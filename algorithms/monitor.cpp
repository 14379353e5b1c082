#include "algorithms/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace thalweg {
namespace {

bool clearly_lower(double a, double b) { return a < b - 1e-3 * std::max(std::abs(b), 1e-3); }

}  // namespace

Monitor::Monitor(Iterate& iterate, double first_gradient, const Callbacks& callbacks)
    : iterate_(iterate),
      form_(iterate.form()),
      backend_(form_.context().backend),
      options_(form_.context().options),
      callbacks_(callbacks),
      first_gradient_(first_gradient),
      best_v_(backend_, form_.size()),
      best_y_(backend_, form_.m()),
      excess_(backend_, form_.m()),
      excess_gradient_(backend_, form_.n()) {}

Monitor::Assessment Monitor::assess() {
  const Point& point = iterate_.point();
  const double unscale = 1 / form_.objective_scale();
  const double* slope = iterate_.lagrangian_gradient().data();
  const Over rows{form_.m(), TestScaled{form_.model_constraint_box(), point.constraints.data(),
                                        iterate_.y.data(), form_.row_scales().data(), unscale}};
  const VariableScales& scales = form_.variable_scales();
  const auto [variables, constraints] =
      scales.empty() ? backend_.reduce_all(
                           Over{form_.n(), TestVariables{form_.box(), point.v.data(), slope, -unscale}}, rows)
                     : backend_.reduce_all(Over{form_.n(), TestScaled{scales.model_box(), point.v.data(),
                                                                      slope, scales.factors(), -unscale}},
                                           rows);
  const double gradient = form_.model_gradient_norm();
  if (std::isnan(variables.undefined + constraints.undefined))
    return {.objective = unscale * point.objective};

  const double violation = std::max({variables.violation, constraints.violation, 0.0});
  const double stationarity = std::max({variables.stationarity, constraints.stationarity, 0.0});
  // The solved test is lax for an objective in tiny units, or with a huge gradient at the start. The
  // iteration aims at a stricter one.
  strict_scale_ = std::max({std::min(1.0, unscale), gradient, std::min(first_gradient_ / 100, 1e4)});
  return {.objective = unscale * point.objective,
          .violation = violation,
          .stationarity = stationarity / std::max({1.0, gradient, first_gradient_ / 100}),
          .strict_error = std::max(violation, stationarity / strict_scale_),
          .flat = gradient == 0};
}

double Monitor::least_mu() const {
  return 0.1 * options_.tol * std::min(1.0, form_.objective_scale() * strict_scale_);
}

bool Monitor::is_feasible() const { return current_.violation <= loose_tolerance(); }

/// Nearly optimal points rank by their error, other feasible ones by objective, and the rest by violation.
bool Monitor::better(const Assessment& a, const Assessment& b) const {
  const double tolerance = loose_tolerance();
  if (a.error() <= tolerance && b.error() <= tolerance &&
      (clearly_lower(a.objective, b.objective) || clearly_lower(b.objective, a.objective))) {
    return a.objective < b.objective;  // two different solutions
  }
  const auto rank = [&](const Assessment& point) {
    if (point.error() <= tolerance)
      return std::pair(point.error() <= options_.tol ? 0 : 1, point.strict_error);
    return point.violation <= tolerance ? std::pair(2, point.objective) : std::pair(3, point.violation);
  };
  return rank(a) <= rank(b);
}

std::optional<Status> Monitor::observe(const StepReport& report) {
  ++iteration_;
  current_ = assess();
  // Where the objective is flat, as in a system of equations, a feasible point is optimal with y = 0.
  if (current_.flat && is_feasible() && current_.stationarity > 0) {
    backend_.for_each(form_.m(), Fill{iterate_.y.data(), 0});
    iterate_.refresh();
    current_ = assess();
  }
  if (best_iteration_ < 0 || better(current_, best_)) {
    best_ = current_;
    best_iteration_ = iteration_;
    best_v_.copy_from(iterate_.point().v);
    best_y_.copy_from(iterate_.y);
  }
  Result& result = form_.context().result;
  if (iteration_ == 0) {
    result.setup = backend_.activity().since(result.setup);
    first_activity_ = backend_.activity();
  }
  result.iterating = backend_.activity().since(first_activity_);
  log_iteration(report);
  interrupted_ = callbacks_.on_iteration && !callbacks_.on_iteration(progress(report));
  return verdict();
}

Progress Monitor::progress(const StepReport& report) const {
  return {.iteration = iteration_,
          .objective = form_.sense() * current_.objective,
          .violation = current_.violation,
          .stationarity = current_.stationarity,
          .mu = form_.bound_count() > 0 ? report.mu : 0,
          .shift = report.primal_shift,
          .step_size = report.step_size,
          .primal_step = report.taken.primal,
          .dual_step = report.taken.dual,
          .trials = report.taken.trials,
          .penalty_step = report.kind == 'r',
          .point = [this] { return model_point(); }};
}

WarmStart Monitor::model_point() const {
  const double unscale = form_.sense() / form_.objective_scale();
  const std::vector<double> scales = form_.row_scales().download();
  WarmStart point{form_.model_x(iterate_.point()), iterate_.y.download(),
                  iterate_.lagrangian_gradient().download()};
  point.z.resize(form_.n());
  for (Index i = 0; i < form_.m(); ++i) point.y[i] *= unscale * scales[i];
  for (Index j = 0; j < form_.n(); ++j) point.z[j] *= -unscale * form_.variable_scales()[j];
  return point;
}

void Monitor::begin_attempt() {
  attempt_iteration_ = milestone_iteration_ = iteration_ + 1;
  milestone_ = {};
}

std::optional<Status> Monitor::verdict() {
  constexpr int acceptable_patience = 15;
  if (current_.strict_error <= options_.tol) return Status::optimal;
  if (has_solution() && best_iteration_ >= attempt_iteration_) {
    // Go on towards tol only while the error keeps halving, or the objective keeps falling.
    if (best_.strict_error <= milestone_.strict_error / 2 ||
        (is_feasible() && clearly_lower(current_.objective, milestone_.objective))) {
      milestone_ = current_;
      milestone_.strict_error = best_.strict_error;
      milestone_iteration_ = iteration_;
    }
    if (iteration_ - milestone_iteration_ >= acceptable_patience) return Status::stalled;
  }
  if (is_feasible() && current_.objective < -infinite_bound) return Status::unbounded;
  if (interrupted_) return Status::interrupted;
  if (iteration_ >= options_.max_iter) return Status::iteration_limit;
  if (form_.context().out_of_time()) return Status::time_limit;
  return std::nullopt;
}

double Monitor::violation_stationarity() {
  if (is_feasible()) return infinity;
  const Point& point = iterate_.point();
  const double size =
      backend_.reduce(form_.m(), Excess{excess_.data(), form_.slack_box(), point.constraints.data()}).l2();
  form_.multiply_jacobian_transposed(excess_.data(), excess_gradient_.data());
  const auto [test, fall] = backend_.reduce_all(
      Over{form_.n(), TestVariables{form_.box(), point.v.data(), excess_gradient_.data(), -1 / size}},
      Over{form_.n(), LinearFall{form_.box(), point.v.data(), excess_gradient_.data()}});
  // Slopes that are each tiny can still add up to a violation that is tiny too, as on a fine grid.
  const bool removable = fall.value / size >= size;
  return test.undefined == 0 && !removable ? test.stationarity : infinity;
}

bool Monitor::at_singular_point(double ratio) const {
  const double unbalanced =
      std::max({1.0, form_.objective_scale() * form_.model_gradient_norm(), iterate_.residuals().dual});
  return is_feasible() && unbalanced <= ratio * iterate_.multiplier_norm();
}

void Monitor::log_iteration(const StepReport& report) const {
  const Log& log = form_.context().log;
  if (!log.enabled() || !callbacks_.log_iterations) return;
  if (iteration_ % 40 == 0) {
    log.line("");
    log.line("{:>5} {:>15} {:>9} {:>12} {:>8} {:>8} {:>8} {:>8} {:>6}", "iter", "objective", "violation",
             "stationarity", "mu", "shift", "primal", "dual", "trials");
  }
  const auto brief = [](double value) { return value > 0 ? fmt::format("{:.1e}", value) : std::string("-"); };
  std::string marks;
  for (const char mark : {report.kind, report.taken.corrected ? 'c' : ' ', report.pivoted ? 'p' : ' '}) {
    if (mark != ' ') marks += marks.empty() ? std::string{' ', mark} : std::string{mark};
  }
  log.line("{:5} {:15.8e} {:9.2e} {:12.2e} {:>8} {:>8} {:>8} {:>8} {:6}{}", iteration_,
           form_.sense() * current_.objective, current_.violation, current_.stationarity,
           brief(form_.bound_count() > 0 ? report.mu : 0), brief(report.primal_shift),
           brief(report.taken.primal), brief(report.taken.dual), report.taken.trials, marks);
}

std::string Monitor::describe_worst_constraints() const {
  constexpr std::size_t most_named = 5;
  const ProblemData& data = form_.problem().data();
  const std::vector<double> values = form_.model_constraints(iterate_.point());
  std::vector<std::pair<double, Index>> violated;
  for (Index i = 0; i < form_.m(); ++i) {
    const double value = values[i];
    const double excess = std::max(data.c_lower[i] - value, value - data.c_upper[i]);
    if (excess > options_.tol) violated.emplace_back(-excess, i);
  }
  std::ranges::sort(violated);
  std::vector<std::string> named;
  for (const auto& [excess, i] : std::span(violated).first(std::min(most_named, violated.size()))) {
    named.push_back(fmt::format("{} by {:.3g}", data.constraint_name(i), -excess));
  }
  return fmt::format("no nearby point violates the constraints less. Violated most: {}",
                     fmt::join(named, ", "));
}

void Monitor::conclude(Status reason) {
  Result& result = form_.context().result;
  // A point that was feasible refutes a claim of infeasibility.
  if (reason == Status::infeasible && has_seen_feasible()) reason = Status::stalled;
  if (reason == Status::stalled && !has_solution() && at_singular_point(options_.singular_tol))
    reason = Status::singular;
  const bool best_is_lower = best_.error() <= options_.tol && best_.objective < current_.objective &&
                             best_iteration_ < attempt_iteration_;
  const bool about_this_point = reason == Status::singular || reason == Status::infeasible ||
                                reason == Status::unbounded || (reason == Status::optimal && !best_is_lower);
  if (!about_this_point) {
    iterate_.point().v.copy_from(best_v_);
    iterate_.y.copy_from(best_y_);
    iterate_.reevaluate();
  }
  if (reason != Status::optimal || best_is_lower) current_ = assess();
  result.status = reason;
  if (reason == Status::stalled && current_.error() <= options_.acceptable_tol)
    result.status = Status::acceptable;
  if (reason == Status::stalled && current_.error() <= options_.tol) result.status = Status::optimal;
  if (reason == Status::infeasible) result.message = describe_worst_constraints();
  // Only negative curvature makes a solve go on from a solution.
  if (is_solved(result.status) && !about_this_point && best_iteration_ < attempt_iteration_) {
    result.message =
        "the point is stationary but no minimum, and the search beyond it found no lower solution";
  }
  result.objective = form_.sense() * current_.objective;
  result.violation = current_.violation;
  result.stationarity = current_.stationarity;
  result.iterations = iteration_;

  WarmStart point = model_point();
  result.x = std::move(point.x);
  result.y = std::move(point.y);
  result.z = std::move(point.z);
  result.c = form_.model_constraints(iterate_.point());
}

}  // namespace thalweg
