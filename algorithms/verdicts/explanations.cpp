#include "algorithms/verdicts/explanations.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace thalweg {
namespace {

/// The first few, and how many more there are.
template <class Describe>
std::string list_some(std::span<const Index> items, const Describe& describe) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> named;
  for (const Index item : items.first(std::min(most_named, items.size()))) named.push_back(describe(item));
  const std::size_t rest = items.size() - named.size();
  return fmt::format("{}{}", fmt::join(named, ", "), rest > 0 ? fmt::format(" and {} more", rest) : "");
}

}  // namespace

std::string explain_conflict(const Presolve& presolve, const ConflictReport& report,
                             std::span<const double> constraints) {
  const ProblemData& data = presolve.model().data();
  const auto violated = [&](Index row) {
    const Index i = presolve.constraint_behind_row(row, report.multipliers.y[row] > 0);
    const double excess = std::max(data.c_lower[i] - constraints[i], constraints[i] - data.c_upper[i]);
    return fmt::format("{} by {:.3g}", data.constraint_name(i), excess);
  };
  const auto bound = [&](Index j) {
    const bool upper = report.multipliers.z[j] > 0;
    if (const auto i = presolve.constraint_behind_bound(j, upper)) return data.constraint_name(*i);
    const char* relation = data.x_lower[j] == data.x_upper[j] ? "=" : (upper ? "<=" : ">=");
    return fmt::format("{} {} {:g}", data.variable_name(j), relation,
                       upper ? data.x_upper[j] : data.x_lower[j]);
  };
  std::string text = "no nearby point violates the constraints less. Violated most: " +
                     list_some(report.constraints, violated);
  if (!report.bounded_variables.empty()) text += ". Held by: " + list_some(report.bounded_variables, bound);
  return text;
}

std::string explain_ray(const ProblemData& data, const Ray& ray) {
  return "the objective improves without limit as " + list_some(ray.variables, [&](Index j) {
           return fmt::format("{} {}", data.variable_name(j), ray.direction[j] > 0 ? "rises" : "falls");
         });
}

}  // namespace thalweg
