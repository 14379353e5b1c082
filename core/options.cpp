#include "core/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/text.hpp"

namespace thalweg {
namespace {

using Real = OptionSpec::Number<double>;
using Integer = OptionSpec::Number<int>;
using Choice = OptionSpec::Choice;

constexpr int largest_int = std::numeric_limits<int>::max();

template <class T>
std::string describe(const OptionSpec::Number<T>& number) {
  if (number.highest >= std::numeric_limits<T>::max()) return fmt::format("{} or more", number.lowest);
  return fmt::format("{} to {}", number.lowest, number.highest);
}

std::string describe(const Choice& choice) { return fmt::format("{}", fmt::join(choice.choices, "|")); }

template <class T>
bool allows(const OptionSpec::Number<T>& number, double value) {
  return value >= number.lowest && value <= number.highest &&
         (std::is_floating_point_v<T> || value == std::floor(value));
}

bool allows(const Choice& choice, std::string_view value) {
  return std::ranges::find(choice.choices, value) != choice.choices.end();
}

template <class T>
bool assign(const OptionSpec::Number<T>& number, Options& options, std::string_view text) {
  const std::optional<double> value = parse_number(text);
  if (!value || !allows(number, *value)) return false;
  options.*number.member = static_cast<T>(*value);
  return true;
}

bool assign(const Choice& choice, Options& options, std::string_view text) {
  if (!allows(choice, text)) return false;
  options.*choice.member = text;
  return true;
}

[[noreturn]] void refuse(const OptionSpec& spec, std::string_view text) {
  const std::string_view whole = std::holds_alternative<Integer>(spec.kind) ? "a whole number, " : "";
  throw Error(fmt::format("option {} cannot be '{}': it takes {}{}", spec.name, text, whole, spec.range()));
}

}  // namespace

std::span<const OptionSpec> option_table() {
  static const std::vector<OptionSpec> table = {
      {"tol", "Largest violation and stationarity error of an optimal point", Real{&Options::tol, 1e-16, 1}},
      {"acceptable_tol", "The same for an acceptable point, returned when progress ends short of tol",
       Real{&Options::acceptable_tol, 0, 1}},
      {"max_iter", "Most iterations", Integer{&Options::max_iter, 0, largest_int}},
      {"time_limit", "Most wall-clock seconds for the solve", Real{&Options::time_limit, 0, infinity}},
      {"threads", "CPU threads; 0 takes OpenMP's default", Integer{&Options::threads, 0, 1024}},
      {"method", "Optimization method", Choice{&Options::method, {"auto"}}},
      {"linear_solver", "Factorization; auto is the fastest for the device, with mumps for a matrix that needs pivoting",
       Choice{&Options::linear_solver, {"auto", "ldl", "mumps", "cusolver", "cudss"}}},
      {"kkt", "Form of the Newton system; auto condenses it on a GPU if that is predicted to be no slower",
       Choice{&Options::kkt, {"auto", "augmented", "condensed"}}},
      {"device", "Where the kernels run; auto takes a GPU for a large problem",
       Choice{&Options::device, {"auto", "cpu", "cuda", "kokkos", "strict"}}},
      {"barrier_rule", "How the barrier parameter falls: chosen at each step, or once a subproblem is solved",
       Choice{&Options::barrier_rule, {"adaptive", "monotone"}}},
      {"mu_init", "First barrier parameter", Real{&Options::mu_init, 1e-16, 1e10}},
      {"bound_push", "Relative distance by which the start is moved inside its bounds",
       Real{&Options::bound_push, 1e-16, 0.5}},
      {"scaling", "Internal scaling of the objective and constraints, by their gradients at the start",
       Choice{&Options::scaling, {"gradient", "none"}}},
  };
  return table;
}

std::string OptionSpec::range() const {
  return std::visit([](const auto& alternative) { return describe(alternative); }, kind);
}

std::string OptionSpec::value(const Options& options) const {
  return std::visit([&](const auto& alternative) { return fmt::format("{}", options.*alternative.member); },
                    kind);
}

void OptionSpec::set(Options& options, std::string_view text) const {
  if (!std::visit([&](const auto& alternative) { return assign(alternative, options, text); }, kind)) {
    refuse(*this, text);
  }
}

void validate(const Options& options) {
  for (const OptionSpec& spec : option_table()) {
    const auto allowed = [&](const auto& kind) { return allows(kind, options.*kind.member); };
    if (!std::visit(allowed, spec.kind)) refuse(spec, spec.value(options));
  }
}

}  // namespace thalweg
