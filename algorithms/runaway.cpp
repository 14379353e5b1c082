#include "algorithms/runaway.hpp"

namespace thalweg {
namespace {

/// How many times its unit a variable must be, to have left it behind and to have left it far behind.
constexpr double outgrown = 1e3, far_outgrown = 1e9;
/// An iterate may swing out and come back, so the scales wait for this many steps. Even the fewer outlast a
/// watchdog's.
constexpr int steps_outgrown = 60, steps_far_outgrown = 6;

}  // namespace

RunawayWatch::Finding RunawayWatch::inspect() {
  const double growth = parts_.monitor.current().growth;
  if (growth <= outgrown) {
    hampered_steps_ = singular_steps_ = 0;
    probed_growth_ = 0;
    return Finding::nothing;
  }
  if (growth > 2 * probed_growth_) {
    probed_growth_ = growth;
    for (Ray& ray : rays_along(parts_.iterate, parts_.step.v)) {
      if (const Finding finding = probe(std::move(ray)); finding != Finding::nothing) return finding;
    }
  }
  // A full Newton step is the same in any units, until they make its matrix look singular.
  singular_steps_ = parts_.steps.was_singular() ? singular_steps_ + 1 : 0;
  if (singular_steps_ >= steps_far_outgrown) return Finding::needs_scales;
  if (parts_.report.primal_shift > 0 || parts_.report.taken.primal < 1) ++hampered_steps_;
  const bool lasting = hampered_steps_ >= (growth > far_outgrown ? steps_far_outgrown : steps_outgrown);
  return lasting && parts_.monitor.is_at_best() ? Finding::needs_scales : Finding::nothing;
}

RunawayWatch::Finding RunawayWatch::probe(Ray ray) {
  Monitor& monitor = parts_.monitor;
  if (!monitor.has_seen_feasible()) {
    if (sought_feasibility_ ||
        !falls_without_limit(parts_.iterate, parts_.form.model_x(parts_.iterate.point()), ray))
      return Finding::nothing;
    sought_feasibility_ = true;
    pending_ray_ = std::move(ray);
    return Finding::needs_feasibility;
  }
  // Along a curved boundary no straight ray stays feasible, so there the iterate itself has to get far.
  const bool beyond_meaning = !parts_.form.structure().linear_constraints && monitor.is_feasible() &&
                              monitor.current().objective < -infinite_bound * scaling_.objective_unit();
  if (!beyond_meaning && !falls_without_limit(parts_.iterate, monitor.feasible_x(), ray))
    return Finding::nothing;
  monitor.keep_ray(std::move(ray));
  return Finding::unbounded;
}

bool RunawayWatch::settle_pending_ray() {
  std::optional<Ray> ray = std::exchange(pending_ray_, std::nullopt);
  if (!ray || !parts_.monitor.has_seen_feasible() ||
      !falls_without_limit(parts_.iterate, parts_.monitor.feasible_x(), *ray))
    return false;
  parts_.monitor.keep_ray(std::move(*ray));
  return true;
}

}  // namespace thalweg
