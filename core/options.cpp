#include "core/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/departures.hpp"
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
  return std::ranges::any_of(choice.choices, [&](std::string_view allowed) {
    return allowed == "cuda:N" ? cuda_device_number(value).has_value() : allowed == value;
  });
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
      {"tol", "Largest error of an optimal point in the solved test", Real{&Options::tol, 1e-16, 1}},
      {"acceptable_tol", "The same for an acceptable point, returned when progress ends short of tol",
       Real{&Options::acceptable_tol, 0, 1}},
      {"violation_goal",
       "A solution is refined while a constraint is violated by more than this in its own units, and each "
       "step halves that",
       Real{&Options::violation_goal, 0, infinity}},
      {"max_iter", "Most iterations", Integer{&Options::max_iter, 0, largest_int}},
      {"time_limit", "Most wall-clock seconds for the solve", Real{&Options::time_limit, 0, infinity}},
      {"threads", "CPU threads; 0 takes OpenMP's default", Integer{&Options::threads, 0, 1024}},
      {"method", "Optimization method",
       Choice{&Options::method,
              {"auto", "liu-sun", "akrotirianakis-rustem", "griva", "yamashita", "chen-goldfarb"}}},
      {"hessian", "Second derivatives: exact, dense BFGS for small problems, or limited-memory BFGS",
       Choice{&Options::hessian, {"exact", "bfgs", "lbfgs"}}},
      {"lbfgs_memory", "Steps that limited-memory BFGS remembers", Integer{&Options::lbfgs_memory, 1, 100}},
      {"linear_solver", "Factorization; auto is the fastest for the device",
       Choice{&Options::linear_solver, {"auto", "ldl", "mumps", "cusolver", "cudss"}}},
      {"kkt", "Form of the Newton system; auto is augmented",
       Choice{&Options::kkt, {"auto", "augmented", "condensed"}}},
      {"device", "Where the kernels run; auto takes a GPU where that is predicted to be faster",
       Choice{&Options::device, {"auto", "cpu", "cuda", "cuda:N", "kokkos", "strict"}}},
      {"compile_tapes",
       "On a CUDA device, compile the model's formulas to native kernels; auto does so for a large model",
       Choice{&Options::compile_tapes, {"auto", "on", "off"}}},
      {"cudss_deterministic", "Ask cuDSS for the same bits in every run",
       Choice{&Options::cudss_deterministic, {"on", "off"}}},
      {"barrier_rule", "How the barrier parameter falls: chosen at each step, or once a subproblem is solved",
       Choice{&Options::barrier_rule, {"adaptive", "monotone"}}},
      {"mu_init", "First barrier parameter", Real{&Options::mu_init, 1e-16, 1e10}},
      {"bound_push", "Relative distance by which the start is moved inside its bounds",
       Real{&Options::bound_push, 1e-16, 0.5}},
      {"scaling",
       "Internal scaling; auto scales variables in implausible units as well as the functions, and the "
       "others only the functions",
       Choice{&Options::scaling, {"auto", "gradient", "yamashita", "none"}}},
      {"presolve", "Removal of empty, singleton and duplicate rows; auto is on for the method auto alone",
       Choice{&Options::presolve, {"auto", "on", "off"}}},
      {"singular_tol",
       "A feasible point is singular when the objective's gradient is this small beside the multipliers",
       Real{&Options::singular_tol, 0, 1}},
      {"as_printed", "A departure from its paper that a published method is to do without, or all of them",
       Choice{&Options::as_printed, {departure_names.begin(), departure_names.end()}}},
      {"liu_sun_auxiliary_step", "Off gives the ordinary Newton step, with which the paper compares its own",
       Choice{&Options::liu_sun_auxiliary_step, {"on", "off"}}},
      {"liu_sun_slack_reset",
       "A slack jumps to its constraint's value if that is further from its bound (3.36)",
       Choice{&Options::liu_sun_slack_reset, {"on", "off"}}},
      {"liu_sun_mu_init", "μ₀, the first barrier parameter", Real{&Options::liu_sun_mu_init, 1e-16, 1e10}},
      {"liu_sun_tau", "τ, the factor by which μ falls", Real{&Options::liu_sun_tau, 1e-8, 0.99}},
      {"liu_sun_penalty", "ρ₀, the first penalty parameter", Real{&Options::liu_sun_penalty, 1e-8, 1e20}},
      {"liu_sun_nu", "ν, the share of q(0) that the auxiliary step must get below",
       Real{&Options::liu_sun_nu, 0.01, 0.9999}},
      {"liu_sun_sigma", "σ₀, Armijo's fraction", Real{&Options::liu_sun_sigma, 1e-12, 0.49}},
      {"liu_sun_delta", "δ, the backtracking factor", Real{&Options::liu_sun_delta, 0.01, 0.99}},
      {"liu_sun_box_low", "β₁: the dual step keeps products above β₁ μ",
       Real{&Options::liu_sun_box_low, 1e-12, 0.99}},
      {"liu_sun_box_high", "β₂: and below β₂ μ", Real{&Options::liu_sun_box_high, 1.01, 1e12}},
      {"akrotirianakis_delta", "δ, the least rise of the penalty parameter",
       Real{&Options::akrotirianakis_delta, 1e-8, 1e20}},
      {"akrotirianakis_epsilon_g", "ε_g, the ‖g‖² below which the second merit function may take over",
       Real{&Options::akrotirianakis_epsilon_g, 1e-30, 1}},
      {"akrotirianakis_gamma", "γ, the fraction to the boundary",
       Real{&Options::akrotirianakis_gamma, 0.5, 0.999999}},
      {"akrotirianakis_beta", "β, the backtracking factor", Real{&Options::akrotirianakis_beta, 0.01, 0.99}},
      {"akrotirianakis_rho", "ρ, Armijo's fraction", Real{&Options::akrotirianakis_rho, 1e-12, 0.49}},
      {"akrotirianakis_box_low", "m: the dual step keeps products above m μ / 2",
       Real{&Options::akrotirianakis_box_low, 1e-12, 1}},
      {"akrotirianakis_box_high", "M: and below 2 M μ", Real{&Options::akrotirianakis_box_high, 1, 1e12}},
      {"akrotirianakis_sigma", "σ of the barrier rule", Real{&Options::akrotirianakis_sigma, 0, 100}},
      {"akrotirianakis_eta", "η: a barrier problem is solved when ‖F‖ ≤ η μ (our default)",
       Real{&Options::akrotirianakis_eta, 0.0001, 1e6}},
      {"griva_q", "q, the factor by which the error must fall (our default)",
       Real{&Options::griva_q, 0.01, 0.9999}},
      {"griva_delta", "δ: μ is at most δ times the error (our default)",
       Real{&Options::griva_delta, 1e-8, 0.99}},
      {"griva_eta", "η, Armijo's fraction (our default)", Real{&Options::griva_eta, 1e-12, 0.49}},
      {"griva_tau",
       "τ: new multipliers are tried once the gradient is below τ times the infeasibility (our default)",
       Real{&Options::griva_tau, 1e-8, 1e8}},
      {"griva_beta", "β₀, the first penalty parameter, unless 2 μ for each bound is more (our default)",
       Real{&Options::griva_beta, 1e-8, 1e20}},
      {"griva_big", "BIG, the largest penalty parameter (our default)", Real{&Options::griva_big, 1, 1e100}},
      {"yamashita_tau", "τ₁: μ is at most the error to the power 1 + τ₁",
       Real{&Options::yamashita_tau, 0.01, 0.99}},
      {"yamashita_gamma", "γ₀, the fraction to the boundary", Real{&Options::yamashita_gamma, 0.5, 0.999999}},
      {"yamashita_mc", "M_c over the first error: a barrier problem is solved when its error is below M_c μ",
       Real{&Options::yamashita_mc, 0.0001, 1e8}},
      {"yamashita_box", "M_L and M_U: the dual step keeps products within this factor of μ (our default)",
       Real{&Options::yamashita_box, 1.01, 1e12}},
      {"chen_goldfarb_variant", "Quasi-feasible keeps the inequalities that hold strictly at the start",
       Choice{&Options::chen_goldfarb_variant, {"infeasible", "quasi-feasible"}}},
      {"chen_goldfarb_corrections", "The correction steps (2.3) and (2.4)",
       Choice{&Options::chen_goldfarb_corrections, {"on", "off"}}},
      {"chen_goldfarb_penalty", "r₀, the first penalty parameter (our default)",
       Real{&Options::chen_goldfarb_penalty, 1e-8, 1e20}},
      {"chen_goldfarb_chi", "χ, the factor by which r rises (our default)",
       Real{&Options::chen_goldfarb_chi, 1.01, 1e6}},
      {"chen_goldfarb_eta", "η: r rises while it is below η ‖y‖ (our default)",
       Real{&Options::chen_goldfarb_eta, 1.01, 1e6}},
      {"chen_goldfarb_pi", "π₀: and only on a step shorter than π (our default)",
       Real{&Options::chen_goldfarb_pi, 1e-12, 1e20}},
      {"chen_goldfarb_varsigma", "ς, the factor by which π then falls (our default)",
       Real{&Options::chen_goldfarb_varsigma, 0.01, 0.9999}},
      {"chen_goldfarb_kappa", "κ₂ and 1/κ₁: and only with products within this factor of μ (our default)",
       Real{&Options::chen_goldfarb_kappa, 1.01, 1e20}},
      {"chen_goldfarb_sigma", "σ, Armijo's fraction (our default)",
       Real{&Options::chen_goldfarb_sigma, 1e-12, 0.49}},
      {"chen_goldfarb_theta", "θ: a bound multiplier may fall to θ times its value (our default)",
       Real{&Options::chen_goldfarb_theta, 1e-12, 0.99}},
      {"chen_goldfarb_gamma", "γ: products stay below γ μ (our default)",
       Real{&Options::chen_goldfarb_gamma, 1.01, 1e20}},
      {"chen_goldfarb_beta", "β, the backtracking factor (our default)",
       Real{&Options::chen_goldfarb_beta, 0.01, 0.99}},
      {"chen_goldfarb_epsilon", "A barrier problem is solved when its error is below this many times μ",
       Real{&Options::chen_goldfarb_epsilon, 1e-4, 1e6}},
      {"chen_goldfarb_kappa_bar",
       "κ̄: the corrected step is used within κ̄ times a power of its length from the penalty step (our "
       "default)",
       Real{&Options::chen_goldfarb_kappa_bar, 1e-8, 1e20}},
      {"chen_goldfarb_vartheta", "ϑ, that power (our default)",
       Real{&Options::chen_goldfarb_vartheta, 0.01, 0.99}},
      {"chen_goldfarb_nu", "ν: and only if it descends by ν times its curvature (our default)",
       Real{&Options::chen_goldfarb_nu, 1e-12, 0.99}},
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

const OptionSpec* find_option(std::string_view name) {
  const auto found = std::ranges::find(option_table(), name, &OptionSpec::name);
  return found == option_table().end() ? nullptr : &*found;
}

void Options::set(std::string_view name, std::string_view value) {
  const OptionSpec* spec = find_option(name);
  if (spec == nullptr) throw Error(fmt::format("there is no option '{}'", name));
  spec->set(*this, value);
}

std::optional<int> cuda_device_number(std::string_view device) {
  constexpr std::string_view prefix = "cuda:";
  if (!device.starts_with(prefix)) return std::nullopt;
  int number = -1;
  const char* last = device.data() + device.size();
  const auto [end, error] = std::from_chars(device.data() + prefix.size(), last, number);
  return error == std::errc() && end == last && number >= 0 ? std::optional(number) : std::nullopt;
}

void validate(const Options& options) {
  for (const OptionSpec& spec : option_table()) {
    const auto allowed = [&](const auto& kind) { return allows(kind, options.*kind.member); };
    if (!std::visit(allowed, spec.kind)) refuse(spec, spec.value(options));
  }
}

}  // namespace thalweg
