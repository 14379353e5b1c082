#include "interfaces/ipopt/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/options.hpp"
#include "core/text.hpp"
#include "interfaces/ipopt/option_names.hpp"
#include "interfaces/ipopt/option_text.hpp"

namespace thalweg::ipopt {
namespace {

/// An option's value, as Ipopt reads it: in any letter case, and with Fortran's exponents.
struct Given {
  std::string_view name, text;
  mutable std::optional<int> chosen{};

  [[noreturn]] void refuse(std::string_view allowed) const {
    throw Error(fmt::format("option {} cannot be '{}': it takes {}", name, text, allowed));
  }

  double number() const {
    std::string plain = upper_case(text);
    std::ranges::replace(plain, 'D', 'E');
    const double value = parse_number(plain).value_or(not_a_number);
    if (std::isnan(value)) refuse("a number");
    return value;
  }

  /// Ipopt takes any positive number, so one outside our range becomes the nearest within it.
  double positive(double least = 0, double most = infinity) const {
    if (number() <= 0) refuse("a positive number");
    return std::clamp(number(), least, most);
  }

  int whole(int most = std::numeric_limits<int>::max()) const {
    if (number() < 0 || number() > most || number() != std::floor(number()))
      refuse(fmt::format("a whole number, 0 to {}", most));
    return static_cast<int>(number());
  }

  std::size_t choice(std::initializer_list<std::string_view> words) const {
    const auto found = std::ranges::find(words, upper_case(text), upper_case);
    if (found == words.end()) refuse(fmt::format("{}", fmt::join(words, "|")));
    return *(chosen = found - words.begin());
  }

  bool yes() const { return choice({"yes", "no"}) == 0; }
  bool by_differences() const { return choice({"exact", "finite-difference-values"}) == 1; }
};

void set_linear_solver(Settings& settings, const Given& value) {
  constexpr std::size_t ours = 5;
  const std::initializer_list<std::string_view> names{"auto",    "ldl",        "mumps", "cusolver", "cudss",
                                                      "ma27",    "ma57",       "ma77",  "ma86",     "ma97",
                                                      "pardiso", "pardisomkl", "spral", "wsmp",     "custom"};
  const std::size_t choice = value.choice(names);
  settings.options.linear_solver = names.begin()[choice < ours ? choice : 0];
  if (choice >= ours)
    settings.warn(value.name, fmt::format("thalweg has no linear solver {}, and uses its own", value.text));
}

void set_scaling(Settings& settings, const Given& value) {
  const std::size_t choice = value.choice({"none", "user-scaling", "gradient-based", "equilibration-based"});
  settings.user_scaling = choice == 1;
  settings.options.scaling = choice <= 1 ? "none" : "auto";
}

void limit_error(Settings& settings, const Given& value) {
  settings.error_limit = std::min(settings.error_limit, value.positive(1e-16));
}

struct Translation {
  std::vector<std::string_view> names;
  std::string_view meaning;
  void (*set)(Settings&, const Given&);
};

const std::vector<Translation>& translations() {
  using S = Settings&;
  using V = const Given&;
  static const std::vector<Translation> table{
      {{"tol"}, "`--tol`", [](S s, V v) { s.options.tol = v.positive(1e-16, 1); }},
      {{"acceptable_tol"},
       "`--acceptable-tol`",
       [](S s, V v) { s.options.acceptable_tol = v.positive(0, 1); }},
      {{"constr_viol_tol", "dual_inf_tol", "compl_inf_tol"},
       "lower both tolerances to the least of these, if it is lower",
       limit_error},
      {{"max_iter", "maxit"}, "`--max-iter`", [](S s, V v) { s.options.max_iter = v.whole(); }},
      {{"max_wall_time"}, "`--time-limit`", [](S s, V v) { s.wall_time = v.positive(); }},
      {{"max_cpu_time"}, "also a limit on the wall-clock time", [](S s, V v) { s.cpu_time = v.positive(); }},
      {{"mu_init"}, "`--mu-init`", [](S s, V v) { s.options.mu_init = v.positive(1e-16, 1e10); }},
      {{"mu_strategy"},
       "`--barrier-rule`, whose default is `adaptive`",
       [](S s, V v) {
         s.options.barrier_rule = v.choice({"monotone", "adaptive"}) == 0 ? "monotone" : "adaptive";
       }},
      {{"bound_push"}, "`--bound-push`", [](S s, V v) { s.options.bound_push = v.positive(1e-16, 0.5); }},
      {{"hessian_approximation"},
       "`limited-memory` is `--hessian lbfgs`",
       [](S s, V v) { s.options.hessian = v.choice({"exact", "limited-memory"}) == 0 ? "exact" : "lbfgs"; }},
      {{"limited_memory_max_history"},
       "`--lbfgs-memory`",
       [](S s, V v) { s.options.lbfgs_memory = std::clamp(v.whole(), 1, 100); }},
      {{"gradient_approximation"},
       "`finite-difference-values` takes a program's gradient from differences of second order",
       [](S s, V v) { s.difference_gradient = v.by_differences(); }},
      {{"jacobian_approximation"},
       "the same for its Jacobian",
       [](S s, V v) { s.difference_jacobian = v.by_differences(); }},
      {{"linear_solver"},
       "`--linear-solver`. A solver that only Ipopt has draws a warning, and means `auto`",
       set_linear_solver},
      {{"warm_start_init_point"},
       "`yes` resumes from the start with the given multipliers",
       [](S s, V v) { s.warm_start = v.yes(); }},
      {{"nlp_scaling_method"},
       "`none`; `user-scaling` for the model's own scales; otherwise `--scaling auto`",
       set_scaling},
      {{"obj_scaling_factor"},
       "scales the objective. A negative one maximises it",
       [](S s, V v) {
         if (!std::isnormal(v.number())) v.refuse("a finite number other than 0");
         s.objective_factor = v.number();
       }},
      {{"nlp_lower_bound_inf"},
       "a lower bound of this or less is none; default −10¹⁹",
       [](S s, V v) { s.no_lower_bound = v.number(); }},
      {{"nlp_upper_bound_inf"},
       "an upper bound of this or more is none; default 10¹⁹",
       [](S s, V v) { s.no_upper_bound = v.number(); }},
      {{"derivative_test"},
       "any value but `none` logs the wrong entries of a program's derivatives",
       [](S s, V v) {
         s.test_derivatives = v.choice({"none", "first-order", "second-order", "only-second-order"}) > 0;
       }},
      {{"derivative_test_tol"},
       "the tolerance of that test",
       [](S s, V v) { s.derivative_tolerance = v.positive(); }},
      {{"print_level", "outlev"},
       "0 prints nothing, 1 to 4 the summary, and 5 or more the iterations too",
       [](S s, V v) { s.print_level = v.whole(12); }},
      {{"output_file"}, "also writes the log to this file", [](S s, V v) { s.output_file = v.text; }},
      {{"file_print_level"},
       "`print_level` for that file",
       [](S s, V v) { s.file_print_level = v.whole(12); }},
      {{"option_file_name"},
       "the option file, in place of `ipopt.opt`; empty for none",
       [](S s, V v) { s.option_file = v.text; }},
      {{"wantsol"},
       "an odd number writes the `.sol` file even without `-AMPL`",
       [](S s, V v) { s.want_solution_file = v.whole() % 2 == 1; }},
      {{"run_sens"},
       "`yes` makes the AMPL protocol predict solutions from sIPOPT's suffixes",
       [](S s, V v) { s.run_sensitivity = v.yes(); }},
      {{"n_sens_steps"},
       "how many it predicts; default 1",
       [](S s, V v) { s.sensitivity_steps = v.whole(); }},
      {{"compute_red_hessian"},
       "`yes` makes it log the inverse of the reduced Hessian",
       [](S s, V v) { s.reduced_hessian = v.yes(); }},
      {{"sb"}, "accepted silently: there is no banner", [](S /*s*/, V v) { v.yes(); }}};
  return table;
}

const Translation* find_translation(std::string_view name) {
  for (const Translation& translation : translations()) {
    if (std::ranges::find(translation.names, name) != translation.names.end()) return &translation;
  }
  return nullptr;
}

}  // namespace

void Settings::warn(std::string_view name, std::string message) {
  if (warned.emplace(name).second) warnings.push_back(std::move(message));
}

std::optional<int> Settings::set(std::string_view name, std::string_view value) {
  if (!is_option(name)) {
    unknown_name = name;
    throw Error(unknown_option_message(name));
  }
  const Given given{name, value};
  if (const Translation* translation = find_translation(name)) {
    translation->set(*this, given);
  } else if (find_option(name) != nullptr) {
    options.set(name, value);
  } else {
    warn(name, fmt::format("Ipopt's option {} has no meaning in thalweg, and is ignored", name));
  }
  return given.chosen;
}

void Settings::set_from_text(std::string_view text, std::string_view file) {
  for_each_setting(text, file, [&](const Setting& setting) { set(setting.first, setting.second); });
}

void Settings::read_option_file() {
  const std::string file = option_file.value_or("ipopt.opt");
  std::error_code ignored;
  if (file.empty() || (file == "ipopt.opt" && !std::filesystem::exists(file, ignored))) return;
  set_from_text(read_text_file(file), file);
}

Options Settings::solver_options() const {
  Options result = options;
  result.tol = std::min(result.tol, error_limit);
  result.acceptable_tol = std::min(result.acceptable_tol, error_limit);
  result.time_limit = std::min({result.time_limit, cpu_time, wall_time});
  // Ipopt's clients count on its limits to the violation itself, and ours is relative to the bound.
  constexpr double ipopts_violation_limit = 1e-4;
  result.violation_goal = std::min({result.violation_goal, result.tol, ipopts_violation_limit});
  return result;
}

void Settings::apply_to(ProblemData& data, UserScales scales) const {
  if (!user_scaling) scales = {};
  const double factor = objective_factor * scales.objective;
  data.maximise = data.maximise != (factor < 0);
  data.objective_scale = std::abs(factor);
  data.variable_scales = std::move(scales.variables);
  data.constraint_scales = std::move(scales.constraints);
  for (std::vector<double>* lower : {&data.x_lower, &data.c_lower})
    std::ranges::replace_if(*lower, [&](double bound) { return bound <= no_lower_bound; }, -infinity);
  for (std::vector<double>* upper : {&data.x_upper, &data.c_upper})
    std::ranges::replace_if(*upper, [&](double bound) { return bound >= no_upper_bound; }, infinity);
}

bool is_option(std::string_view name) {
  return find_translation(name) != nullptr || find_option(name) != nullptr || is_ipopts_option(name);
}

std::string unknown_option_message(std::string_view name) {
  return fmt::format("neither thalweg nor Ipopt has an option '{}'", name);
}

std::string_view meaning_of(std::string_view name) {
  if (const Translation* translation = find_translation(name)) return translation->meaning;
  const OptionSpec* own = find_option(name);
  return own != nullptr ? own->help : "ignored";
}

std::optional<std::string> default_value(std::string_view name) {
  const Settings initial;
  const auto text = [](auto value) { return fmt::to_string(value); };
  const std::map<std::string_view, std::string> under_ipopts_names{
      {"max_wall_time", text(initial.wall_time)},
      {"max_cpu_time", text(initial.cpu_time)},
      {"mu_strategy", initial.options.barrier_rule},
      {"hessian_approximation", "exact"},
      {"gradient_approximation", "exact"},
      {"jacobian_approximation", "exact"},
      {"limited_memory_max_history", text(initial.options.lbfgs_memory)},
      {"warm_start_init_point", "no"},
      {"nlp_scaling_method", "gradient-based"},
      {"obj_scaling_factor", text(initial.objective_factor)},
      {"nlp_lower_bound_inf", text(initial.no_lower_bound)},
      {"nlp_upper_bound_inf", text(initial.no_upper_bound)},
      {"constr_viol_tol", text(initial.options.acceptable_tol)},
      {"dual_inf_tol", text(initial.options.acceptable_tol)},
      {"compl_inf_tol", text(initial.options.acceptable_tol)},
      {"derivative_test", "none"},
      {"derivative_test_tol", text(initial.derivative_tolerance)},
      {"print_level", text(initial.print_level)},
      {"file_print_level", text(initial.file_print_level)},
      {"output_file", initial.output_file},
      {"option_file_name", "ipopt.opt"},
      {"sb", "no"}};
  if (const auto found = under_ipopts_names.find(name); found != under_ipopts_names.end())
    return found->second;
  const OptionSpec* own = find_option(name);
  return own != nullptr ? std::optional(own->value(initial.options)) : std::nullopt;
}

double option_number(std::string_view name, std::string_view text) { return Given{name, text}.number(); }

std::string option_reference() {
  std::string table = "| Ipopt's option | in thalweg |\n|---|---|\n";
  for (const Translation& translation : translations())
    table += fmt::format("| `{}` | {} |\n", fmt::join(translation.names, "`, `"), translation.meaning);
  return table;
}

}  // namespace thalweg::ipopt
