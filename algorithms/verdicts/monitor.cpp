#include "algorithms/verdicts/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "algorithms/verdicts/explanations.hpp"

namespace thalweg {
namespace {

bool clearly_lower(double a, double b) { return a < b - 1e-3 * std::max(std::abs(b), 1e-3); }

}  // namespace

Monitor::Monitor(Iterate& iterate, SolvedTest& test, const Presolve& presolve, const Callbacks& callbacks)
    : iterate_(iterate),
      test_(test),
      presolve_(presolve),
      form_(iterate.form()),
      backend_(form_.context().backend),
      options_(form_.context().options),
      callbacks_(callbacks),
      violation_(iterate),
      best_(make_kept_point()) {}

Monitor::KeptPoint Monitor::make_kept_point() const {
  return {Vector(backend_, form_.n()), Vector(backend_, form_.m())};
}

void Monitor::keep(KeptPoint& kept) {
  if (form_.has_variable_scales()) {
    backend_.for_each(form_.n(), Divide{kept.x.data(), 1, iterate_.point().v.data(), form_.scales().data()});
  } else {
    kept.x.copy_from(iterate_.point().v);
  }
  backend_.for_each(
      form_.m(), Multiply{kept.y.data(), 1 / form_.objective_scale(), iterate_.y.data(), form_.row_scales()});
  kept.assessment = current_;
  kept.iteration = iteration_;
}

/// The slacks and the multipliers of the bounds, which no result shows, stay as they are.
void Monitor::return_to(const KeptPoint& kept) {
  backend_.for_each(form_.n(), Multiply{iterate_.point().v.data(), 1, kept.x.data(), form_.scales().data()});
  backend_.for_each(form_.m(),
                    Divide{iterate_.y.data(), form_.objective_scale(), kept.y.data(), form_.row_scales()});
  iterate_.reevaluate();
  current_ = kept.assessment;
}

void Monitor::keep_ray(Ray ray) {
  ray_ = std::move(ray);
  if (is_feasible()) keep(best_);
}

void Monitor::keep_conflict() {
  const double violation = iterate_.point().infeasibility();
  if (conflict_ && violation >= conflict_->violation) return;
  conflict_ = {make_kept_point(), violation_.report(), violation};
  keep(conflict_->point);
}

/// Nearly optimal points rank by their error, other feasible ones by objective, and the rest by violation.
bool Monitor::better(const Assessment& a, const Assessment& b) const {
  const double tolerance = loose_tolerance();
  if (a.error <= tolerance && b.error <= tolerance &&
      (clearly_lower(a.objective, b.objective) || clearly_lower(b.objective, a.objective))) {
    return a.objective < b.objective;  // two different solutions
  }
  const auto rank = [&](const Assessment& point) {
    if (point.error <= options_.tol) return std::pair(0, std::max(point.error, point.absolute_error()));
    if (point.error <= tolerance) return std::pair(1, std::max(point.error, point.absolute_error()));
    return point.infeasibility <= tolerance ? std::pair(2, point.objective) : std::pair(3, point.violation);
  };
  return rank(a) <= rank(b);
}

void Monitor::reassess() {
  current_ = test_.assess(loose_tolerance());
  // Where the objective is flat, as in a system of equations, a feasible point is optimal with y = 0.
  if (current_.flat && is_feasible() && current_.stationarity > 0) {
    backend_.for_each(form_.m(), Fill{iterate_.y.data(), 0});
    iterate_.refresh();
    current_ = test_.assess(loose_tolerance());
  }
}

std::optional<Status> Monitor::observe(const StepReport& report) {
  ++iteration_;
  reassess();
  if (best_.iteration < 0 || better(current_, best_.assessment)) keep(best_);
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
          .penalty_step = report.kind == StepKind::penalty,
          .point = [this] { return model_point(); }};
}

WarmStart Monitor::model_point() const {
  const double unscale = form_.sense() / form_.objective_scale();
  const std::vector<double> scales = form_.scales().download();
  WarmStart point{form_.model_x(iterate_.point()), iterate_.y.download(),
                  download(backend_, iterate_.lagrangian_gradient().data(), form_.n())};
  for (Index i = 0; i < form_.m(); ++i) point.y[i] *= unscale * scales[form_.n() + i];
  for (Index j = 0; j < form_.n(); ++j) point.z[j] *= -unscale * scales[j];
  if (presolve_.removed() > 0)
    presolve_.restore_multipliers(point, model_constraints(point.x), form_.sense());
  return point;
}

std::vector<double> Monitor::model_constraints(std::span<const double> x) const {
  return presolve_.restore_constraints(x, form_.model_constraints(iterate_.point()));
}

void Monitor::begin_attempt() {
  attempt_iteration_ = milestone_iteration_ = iteration_ + 1;
  milestone_ = {};
}

std::optional<Status> Monitor::verdict() {
  constexpr int acceptable_patience = 15;
  // The allowance for rounding is an upper bound, so it is not claimed while the absolute figures still
  // halve.
  const auto is_gaining = [&](double figure, double goal, double& last) {
    return figure < std::exchange(last, figure) / 2 && figure > goal && has_room();
  };
  const bool gaining = is_gaining(current_.absolute_error(), options_.tol, last_absolute_error_);
  refining_ = is_gaining(current_.plain_violation, options_.violation_goal, last_plain_violation_);
  if (current_.error <= options_.tol && !gaining && !refining_) return Status::optimal;
  if (has_solution() && best_.iteration >= attempt_iteration_) {
    // Go on towards tol only while the error keeps halving, or the objective keeps falling.
    if (best_.assessment.error <= milestone_.error / 2 ||
        (is_feasible() && clearly_lower(current_.objective, milestone_.objective))) {
      milestone_ = current_;
      milestone_.error = best_.assessment.error;
      milestone_iteration_ = iteration_;
    }
    if (iteration_ - milestone_iteration_ >= acceptable_patience) return Status::stalled;
  }
  if (interrupted_) return Status::interrupted;
  if (iteration_ >= options_.max_iter) return Status::iteration_limit;
  if (form_.context().out_of_time()) return Status::time_limit;
  return std::nullopt;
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
  for (const char mark :
       {static_cast<char>(report.kind), report.taken.corrected ? 'c' : ' ', report.pivoted ? 'p' : ' '}) {
    if (mark != ' ') marks += marks.empty() ? std::string{' ', mark} : std::string{mark};
  }
  log.line("{:5} {:15.8e} {:9.2e} {:12.2e} {:>8} {:>8} {:>8} {:>8} {:6}{}", iteration_,
           form_.sense() * current_.objective, current_.violation, current_.stationarity,
           brief(form_.bound_count() > 0 ? report.mu : 0), brief(report.primal_shift),
           brief(report.taken.primal), brief(report.taken.dual), report.taken.trials, marks);
}

/// Also moves the iterate to the point that the status speaks of.
Status Monitor::settle_status(Status reason) {
  if (reason == Status::infeasible && seems_infeasible()) {
    return_to(conflict_->point);
    return reason;
  }
  // A point that was feasible refutes a claim of infeasibility.
  if (reason == Status::infeasible) reason = Status::stalled;
  if (reason == Status::stalled && !has_solution() && at_singular_point(options_.singular_tol))
    return Status::singular;
  const bool best_is_lower = best_.assessment.error <= options_.tol &&
                             best_.assessment.objective < current_.objective &&
                             best_.iteration < attempt_iteration_;
  if (reason == Status::singular || (reason == Status::optimal && !best_is_lower)) return reason;

  return_to(best_);
  if (reason == Status::stalled && current_.error <= loose_tolerance())
    reason = current_.error <= options_.tol ? Status::optimal : Status::acceptable;
  // A step that was to refine a solution may have left it.
  if ((reason == Status::iteration_limit || reason == Status::time_limit) && current_.error <= options_.tol)
    reason = Status::optimal;
  // Only negative curvature makes a solve go on from a solution.
  if (is_solved(reason) && best_.iteration < attempt_iteration_) {
    form_.context().result.message =
        "the point is stationary but no minimum, and the search beyond it found no lower solution";
  }
  return reason;
}

// Steps that cross a kink and come back shrink only as fast as the line search makes them.
void Monitor::look_for_kink() {
  const std::vector<double> x = form_.model_x(iterate_.point());
  for (const double closeness : {1e-8, 1e-4}) {
    if (kink_.empty()) kink_ = presolve_.model().kink_at(x, closeness);
  }
}

void Monitor::conclude(Status reason) {
  Result& result = form_.context().result;
  result.status = settle_status(reason);
  result.objective = form_.sense() * current_.objective;
  result.violation = current_.violation;
  result.stationarity = current_.stationarity;
  if (result.status != Status::infeasible && result.status != Status::unbounded) result.gap = current_.gap;
  result.iterations = iteration_;

  WarmStart point = model_point();
  result.c = model_constraints(point.x);
  result.x = std::move(point.x);
  result.y = std::move(point.y);
  result.z = std::move(point.z);
  if (presolve_.removed() > 0) test_.restate_absolute_figures(presolve_.model().data(), result);

  if (result.status == Status::optimal &&
      std::max(result.violation, result.stationarity) > loose_tolerance()) {
    result.status = Status::acceptable;
    result.message = "the point is optimal up to rounding, which in the model's units exceeds the tolerance";
  }
  if (result.status == Status::infeasible) {
    const ConflictReport& report = conflict_->report;
    result.message = explain_conflict(presolve_, report, result.c);
    WarmStart proof{result.x, report.multipliers.y, report.multipliers.z};
    presolve_.restore_multipliers(proof, result.c, 1);
    result.conflict = {std::move(proof.y), std::move(proof.z)};
  }
  if (result.status == Status::unbounded) {
    result.message = explain_ray(presolve_.model().data(), ray_);
    result.ray = std::move(ray_.direction);
  } else if (has_met_kink() && !is_solved(result.status)) {
    result.message += fmt::format("{} steps stalled on {}. The derivatives jump there",
                                  result.message.empty() ? "the" : ". The", kink_);
  }
}

}  // namespace thalweg
