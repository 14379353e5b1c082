#include "algorithms/method.hpp"

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

std::unique_ptr<Method> make_method(MethodParts& parts) {
  const std::string& name = parts.options.method;
  if (name == "liu-sun") return make_liu_sun(parts);
  if (name == "akrotirianakis-rustem") return make_akrotirianakis_rustem(parts);
  if (name == "griva") return make_griva(parts);
  if (name == "yamashita") return make_yamashita(parts);
  if (name == "chen-goldfarb") return make_chen_goldfarb(parts);
  return make_auto_method(parts);
}

}  // namespace

MethodParts::MethodParts(Iterate& current, Monitor& judge, bool warm_start)
    : iterate(current),
      form(current.form()),
      backend(form.context().backend),
      options(form.context().options),
      monitor(judge),
      steps(current),
      search(current, steps),
      step(make_direction()),
      warm(warm_start) {}

bool MethodParts::record(const std::optional<StepTaken>& taken, double mu, char kind) {
  if (taken) report = {mu, *taken, steps.regularization().primal, kind, steps.used_fallback()};
  return taken.has_value();
}

// With no step left to take, rounding may be all that keeps the violation from being stationary.
Status MethodParts::give_up() {
  return monitor.violation_stationarity() <= 1e-4 ? Status::infeasible : Status::stalled;
}

std::optional<Status> MethodParts::step_or_give_up(const std::function<bool(double)>& attempt) {
  constexpr int most_negligible_steps = 30;
  for (const double shift : {0.0, 1e-3, 1.0, 1e3, 1e6}) {
    if (!attempt(shift)) continue;
    negligible_steps =
        report.taken.primal * step.measures.relative_size < 10 * machine_epsilon ? negligible_steps + 1 : 0;
    if (negligible_steps < most_negligible_steps) return std::nullopt;
    monitor.observe(report);  // the iterate has moved
    break;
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
  FormSettings settings;
  if (options.scaling == "none") settings.scaling = FormSettings::Scaling::none;
  if (options.scaling == "yamashita" || (options.scaling == "auto" && options.method == "yamashita")) {
    settings.scaling = FormSettings::Scaling::by_sums;
  }
  if (options.method == "liu-sun") {
    settings.reset_slacks = true;
    settings.relax_inequalities = false;  // which would hide a singular point
  }
  settings.tie_slacks =
      options.method == "chen-goldfarb" && options.chen_goldfarb_variant == "quasi-feasible";
  return settings;
}

Status run_method(Iterate& iterate, Monitor& monitor, bool warm_start) {
  MethodParts parts(iterate, monitor, warm_start);
  const std::unique_ptr<Method> method = make_method(parts);
  for (;;) {
    std::optional<Status> status = monitor.observe(parts.report);
    if (!status) status = method->iterate();
    if (status) status = method->reconsider(*status);
    if (status) return *status;
  }
}

}  // namespace thalweg
