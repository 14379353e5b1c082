#include "algorithms/methods/method.hpp"

#include <algorithm>
#include <array>

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

/// The least shifts of the Hessian with which a step is tried, in turn. The last makes it one of steepest
/// descent.
constexpr std::array retry_shifts{0.0, 1e-3, 1.0, 1e3, 1e6};
/// A step that is lost in the rounding of v still moves the multipliers and the penalty, but not for ever.
constexpr int most_negligible_steps = 30;
/// With no step left to take, rounding may be all that keeps the violation from being stationary.
constexpr double nearly_stationary_violation = 1e-4;

constexpr std::array auto_successors{
    Plan::Successor{"a monotone barrier parameter", make_cautious_filter_method},
    Plan::Successor{"chen-goldfarb", make_chen_goldfarb}, Plan::Successor{"griva", make_griva},
    Plan::Successor{"yamashita", make_yamashita}};

constexpr std::array method_table{
    Plan{"auto", make_filter_method, {.find_roots = true}, auto_successors},
    Plan{"liu-sun", make_liu_sun, {.reset_slacks = true}},
    Plan{"akrotirianakis-rustem", make_akrotirianakis_rustem, {}},
    Plan{"griva", make_griva, {}},
    Plan{"yamashita", make_yamashita, {.scaling = FormSettings::Scaling::by_sums}},
    Plan{"chen-goldfarb", make_chen_goldfarb, {.tie_slacks = true}}};

}  // namespace

const Plan& plan_of(const Options& options) {
  return *std::ranges::find(method_table, options.method, &Plan::name);
}

MethodParts::MethodParts(Iterate& current, NewtonSteps& newton_steps, Monitor& judge, bool warm_start)
    : iterate(current),
      form(current.form()),
      backend(form.context().backend),
      options(form.context().options),
      monitor(judge),
      steps(newton_steps),
      search(current, steps),
      step(make_direction()),
      warm(warm_start) {}

bool MethodParts::record(const std::optional<StepTaken>& taken, double mu, StepKind kind) {
  if (taken)
    report = {
        mu, *taken, steps.regularization().primal, kind, steps.used_pivoting(), step.measures.relative_size};
  return taken.has_value();
}

Status MethodParts::give_up() {
  if (form.context().out_of_time()) return Status::time_limit;
  return monitor.violation_stationarity() <= nearly_stationary_violation ? Status::infeasible
                                                                         : Status::stalled;
}

std::optional<Status> MethodParts::step_or_give_up(const std::function<bool(double)>& attempt) {
  if (negligible_steps == most_negligible_steps) return give_up();
  for (const double shift : retry_shifts) {
    if (shift > 0 && !departs(Departure::shift_retries)) break;
    if (!attempt(shift)) continue;
    negligible_steps = step.is_negligible(report.taken.primal) ? negligible_steps + 1 : 0;
    return std::nullopt;
  }
  return give_up();
}

Centrality::Result MethodParts::centrality(double mu, const Direction* after) {
  const Vector& dzl = after != nullptr ? after->zl : iterate.zl;
  const Vector& dzu = after != nullptr ? after->zu : iterate.zu;
  const Centrality kernel{form.box(),
                          iterate.point().v.data(),
                          iterate.zl.data(),
                          iterate.zu.data(),
                          dzl.data(),
                          dzu.data(),
                          after != nullptr ? 1.0 : 0.0,
                          mu};
  return backend.reduce(form.size(), kernel);
}

double MethodParts::kkt_norm(double mu) {
  const double weight = iterate.residual_weight(mu);
  const double residuals = iterate.residuals().dual_squares + iterate.point().residual_norms.squares;
  return std::sqrt(weight * weight * residuals + centrality(mu).distance_squares);
}

void MethodParts::start_slacks_at_one() {
  if (warm) return;
  form.place_slacks_beside_bounds(iterate.point(), 1);
  iterate.center_bound_multipliers(infinity, 1);
}

void MethodParts::estimate_multipliers() {
  if (!warm) steps.estimate_multipliers(step);
}

void MethodParts::match_multipliers_to_slacks() {
  if (warm) return;
  backend.for_each(
      form.m(), Combine{iterate.y.data(), 1, iterate.zu.data() + form.n(), -1, iterate.zl.data() + form.n()});
  iterate.refresh();
}

FormSettings form_settings(const Options& options) {
  FormSettings settings = plan_of(options).form;
  settings.scale_variables = options.scaling == "auto";
  if (options.scaling == "none") settings.scaling = FormSettings::Scaling::none;
  if (options.scaling == "gradient") settings.scaling = FormSettings::Scaling::by_gradients;
  if (options.scaling == "yamashita") settings.scaling = FormSettings::Scaling::by_sums;
  if (options.chen_goldfarb_variant != "quasi-feasible") settings.tie_slacks = false;
  if (options.liu_sun_slack_reset == "off") settings.reset_slacks = false;
  settings.damp_drift = departs(options, Departure::drift_damping);
  return settings;
}

}  // namespace thalweg
