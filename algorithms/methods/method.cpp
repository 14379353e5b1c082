#include "algorithms/methods/method.hpp"

#include <algorithm>
#include <array>

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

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

bool MethodParts::record(const std::optional<StepTaken>& taken, double mu, char kind) {
  if (taken)
    report = {
        mu, *taken, steps.regularization().primal, kind, steps.used_fallback(), step.measures.relative_size};
  return taken.has_value();
}

// With no step left to take, rounding may be all that keeps the violation from being stationary.
Status MethodParts::give_up() {
  if (form.context().out_of_time()) return Status::time_limit;
  return monitor.violation_stationarity() <= 1e-4 ? Status::infeasible : Status::stalled;
}

std::optional<Status> MethodParts::step_or_give_up(const std::function<bool(double)>& attempt) {
  constexpr int most_negligible_steps = 30;
  if (negligible_steps == most_negligible_steps) return give_up();
  for (const double shift : {0.0, 1e-3, 1.0, 1e3, 1e6}) {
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
  return settings;
}

}  // namespace thalweg
