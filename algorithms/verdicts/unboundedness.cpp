#include "algorithms/verdicts/unboundedness.hpp"

#include <algorithm>

#include "kernels/verdict_kernels.hpp"

namespace thalweg {
namespace {

/// Each probe is a stride further than the last. The first strides are short, so as not to jump over a hill,
/// and the last probe is 10⁸⁰ times the iterate's size away.
constexpr double short_stride = 4, long_stride = 1e4;
constexpr int short_probes = 8, probes = 27;
/// The drift from a constraint that the error in a computed direction explains, as a share of the row's
/// terms.
constexpr double direction_error = 1e-13;

}  // namespace

std::vector<Ray> rays_along(const Iterate& iterate, const Vector& step) {
  const StandardForm& form = iterate.form();
  const ProblemData& data = form.problem().data();
  const std::vector<double> v = iterate.point().v.download(), moves = step.download();
  const std::vector<double> scales = form.scales().download(), units = form.units().download();
  const auto speed = [&](Index j) { return std::abs(moves[j]) / units[j]; };
  std::vector<Index> outward;
  for (Index j = 0; j < form.n(); ++j) {
    if (std::isinf(moves[j] > 0 ? data.x_upper[j] : data.x_lower[j]) && moves[j] * v[j] > 0)
      outward.push_back(j);
  }
  std::ranges::stable_sort(outward, std::greater(), speed);

  std::vector<Ray> rays;
  for (const double least_share : {1e-3, 1e-6}) {
    const auto end = std::ranges::find_if(
        outward, [&](Index j) { return speed(j) < least_share * speed(outward.front()); });
    Ray ray{std::vector<double>(form.n()), {outward.begin(), end}};
    if (ray.variables.size() == (rays.empty() ? 0 : rays.back().variables.size())) continue;
    double largest = 0;
    for (const Index j : ray.variables) largest = std::max(largest, std::abs(moves[j] / scales[j]));
    for (const Index j : ray.variables) ray.direction[j] = moves[j] / scales[j] / largest;
    rays.push_back(std::move(ray));
  }
  return rays;
}

bool falls_without_limit(Iterate& iterate, const std::vector<double>& from, const Ray& ray) {
  StandardForm& form = iterate.form();
  Backend& backend = form.context().backend;
  Vector excess(backend, form.m()), terms(backend, form.m());
  const auto excess_at = [&](const Point& point) {
    backend.reduce(form.m(), Excess{excess.data(), form.slack_box(), point.constraints.data()});
    return excess.download();
  };
  Point& probe = iterate.trial();
  probe.v.copy_from(iterate.point().v);
  form.set_model_x(probe, from);
  form.evaluate(probe);
  const std::vector<double> allowed = excess_at(probe);
  const auto holds = [&] {
    form.sum_terms(probe.v.data(), terms.data());
    const std::vector<double> found = excess_at(probe), sizes = terms.download();
    for (Index i = 0; i < form.m(); ++i) {
      if (!(std::abs(found[i]) <= std::abs(allowed[i]) + direction_error * sizes[i])) return false;
    }
    return true;
  };

  const Index leader = ray.variables.front();
  const double unit = form.units().download()[leader] / form.scales().download()[leader];
  double distance = std::max(std::abs(from[leader]), unit) / std::abs(ray.direction[leader]) / 16;
  const double first = probe.objective;
  double last = first, last_fall = 0;
  bool falls = true;
  for (int k = 0; k < probes && falls; ++k) {
    distance *= k < short_probes ? short_stride : long_stride;
    std::vector<double> x = from;
    for (const Index j : ray.variables) x[j] += distance * ray.direction[j];
    form.set_model_x(probe, x);
    form.evaluate(probe);
    if (!(probe.objective > -infinity) || !form.linearize()) {
      // The numbers have run out. That ends a fall only if it has gone beyond any meaning.
      falls = last_fall > infinite_bound * std::abs(first) || (probe.objective == -infinity && holds());
      break;
    }
    const double fall = last - probe.objective;
    falls = fall > 0 && (k == 1 || fall >= 0.99 * last_fall) && holds();
    last = probe.objective;
    last_fall = fall;
  }
  iterate.reevaluate();
  return falls;
}

}  // namespace thalweg
