// No option of a method, and no departure from its paper, may be without effect.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

/// Between them these have curved, dependent and contradictory constraints, negative curvature, active
/// bounds, and a variable that only the barrier cares about.
const std::vector<PatternProblem>& varied_problems() {
  static const std::vector<PatternProblem> problems = [] {
    const std::string rosenbrock = "100*(X2-X1**2)**2 + (1-X1)**2";
    const Variable positive{1, 0, infinity};
    std::vector<PatternProblem> all;
    all.reserve(13);
    all.emplace_back(hs71());
    all.emplace_back(formula_model({{-1.2}, {1}}, rosenbrock, {{"X1**2 + X2**2", -infinity, 1}}));
    all.emplace_back(formula_model({{-2, -infinity, 0.5}, {1}}, rosenbrock,
                                   {{"X1*X2", 1, infinity}, {"X1 + X2**2", 0, infinity}}));
    all.emplace_back(
        formula_model({{-4}, positive, positive}, "X1", {{"X1**2 - X2", 1, 1}, {"X1 - X3", 2, 2}}));
    all.emplace_back(
        formula_model({{2}, {2}, {2}}, "0.01*(X1-1)**2 + (X2-X1**2)**2", {{"X1 + X3**2", -1, -1}}));
    all.emplace_back(formula_model({{0}, {0}, positive}, "(X1-1)**2 + X2**4 + 0*X3",
                                   {{"X1 + X2", 0, 0}, {"2*X1 + 2*X2", 0, 0}}));
    all.emplace_back(formula_model({{4}}, "X1", {{"X1**2 + 1", -infinity, 0}, {"X1", -infinity, 0}}));
    all.emplace_back(formula_model({{0}, {0}, {0}}, "4*X1**2 + 2*X2**2 + 2*X3**2 - 33*X1 + 16*X2 - 24*X3",
                                   {{"3*X1 - 2*X2**2", 7, 7}, {"4*X1 - X3**2", 11, 11}}));
    all.emplace_back(formula_model({{-1}, {0.001}}, "2*(X1**2 + X2**2 - 1) - X1", {{"X1**2 + X2**2", 1, 1}}));
    all.emplace_back(formula_model({{10, 0, 20}, {10, 0, 11}, {10, 0, 42}}, "-X1*X2*X3",
                                   {{"X1 + 2*X2 + 2*X3", -infinity, 72}}));
    all.emplace_back(formula_model({{0, 0}, {0, 0}, {0, 0}, {0, 0}}, "X1 - X2 - X3 + (X1 - X2)*(X4 - X3)",
                                   {{"X1 + 2*X2", -infinity, 8},
                                    {"4*X1 + X2", -infinity, 12},
                                    {"X3 + 2*X4", -infinity, 8},
                                    {"X3 + X4", -infinity, 5}}));
    all.emplace_back(formula_model({{1}, {1}, {0.5}, {0.5}}, "-X1*X2*X3",
                                   {{"X1 - 4*SIN(X4)**2"}, {"X1**2 + X2**2 + X3**2", 2.25, 2.25}}));
    // Newton's step is 10¹⁶ times too long here.
    all.emplace_back(formula_model({{1}}, "SQRT(1.0D-16 + X1**2)"));
    return all;
  }();
  return problems;
}

/// All that the iterations show, on all the problems.
Values paths(Options options) {
  options.max_iter = 80;
  Values seen;
  const auto note = [&](const Progress& now) {
    seen.insert(seen.end(), {now.objective, now.violation, now.stationarity});
    return true;
  };
  for (const PatternProblem& problem : varied_problems()) solve(problem, options, {.on_iteration = note});
  return seen;
}

/// Every other choice, or both ends of the range.
std::vector<std::string> other_values(const OptionSpec& spec) {
  if (const auto* choice = std::get_if<OptionSpec::Choice>(&spec.kind))
    return {choice->choices.begin(), choice->choices.end()};
  const auto& number = std::get<OptionSpec::Number<double>>(spec.kind);
  return {fmt::format("{}", number.lowest), fmt::format("{}", number.highest)};
}

TEST(MethodOptions, EachChangesItsOwnMethodsPath) {
  const std::map<std::string, std::string> methods{{"liu_sun_", "liu-sun"},
                                                   {"akrotirianakis_", "akrotirianakis-rustem"},
                                                   {"griva_", "griva"},
                                                   {"yamashita_", "yamashita"},
                                                   {"chen_goldfarb_", "chen-goldfarb"}};
  for (const auto& [prefix, method] : methods) {
    // The usual κ̄ is so generous that the power ϑ beside it would rarely decide.
    const Options defaults{.method = method, .chen_goldfarb_kappa_bar = 0.3};
    const Values usual = paths(defaults);
    int tested = 0;
    for (const OptionSpec& spec : option_table()) {
      if (!spec.name.starts_with(prefix)) continue;
      ++tested;
      const auto changes_path = [&](const std::string& value) {
        Options options = defaults;
        spec.set(options, value);
        return paths(options) != usual;
      };
      EXPECT_TRUE(std::ranges::any_of(other_values(spec), changes_path)) << spec.name;
    }
    EXPECT_GE(tested, 4) << method;
  }
}

TEST(MethodOptions, EachDepartureCanBeUndone) {
  const std::vector<std::pair<std::string, std::string>> departures{
      {"liu-sun", "shift-retries"},
      {"griva", "drift-damping"},
      {"liu-sun", "projected-duals"},
      {"akrotirianakis-rustem", "projected-duals"},
      {"akrotirianakis-rustem", "switch-back"},
      {"yamashita", "falling-penalty"},
      {"chen-goldfarb", "falling-penalty"},
      {"yamashita", "dependent-rows"},
      {"chen-goldfarb", "dependent-rows"},
      {"yamashita", "trial-correction"}};
  for (const auto& [method, name] : departures)
    EXPECT_TRUE(paths({.method = method, .as_printed = name}) != paths({.method = method}))
        << method << ": " << name;
  EXPECT_EQ(paths({.as_printed = "all"}), paths({}));
}

}  // namespace
}  // namespace thalweg::testing
