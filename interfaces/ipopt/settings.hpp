#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "thalweg/options.hpp"
#include "thalweg/problem_data.hpp"

namespace thalweg::ipopt {

/// The scales that a model offers. They count only with nlp_scaling_method=user-scaling.
struct UserScales {
  double objective = 1;
  std::vector<double> variables, constraints;
};

/// Options under Ipopt's names, or under thalweg's own. docs/ipopt.md lists them.
struct Settings {
  /// Throws an Error for a name that neither solver has, or a value out of range. Returns the value's place
  /// among the choices, if the option has any.
  std::optional<int> set(std::string_view name, std::string_view value);

  /// Sets the options in the text of an option file. Throws InputError, naming `file`.
  void set_from_text(std::string_view text, std::string_view file);
  /// The same for the file that option_file_name names, or else ipopt.opt if there is one. As in Ipopt, the
  /// file has the last word, so this comes last.
  void read_option_file();

  Options solver_options() const;
  /// Applies the options that are about the model: its sense, its scales and which bounds are infinite.
  void apply_to(ProblemData& data, UserScales scales) const;

  /// Notes that an option has no effect, unless that has been said.
  void warn(std::string_view name, std::string message);

  Options options;
  double error_limit = infinity;  ///< the least of the separate tolerances
  double cpu_time = infinity, wall_time = infinity;
  double objective_factor = 1;
  double no_lower_bound = -1e19, no_upper_bound = 1e19;
  double derivative_tolerance = 1e-4;
  int print_level = 5, file_print_level = 5;
  bool warm_start = false, user_scaling = false, test_derivatives = false, want_solution_file = false;
  bool difference_gradient = false, difference_jacobian = false;
  bool run_sensitivity = false, reduced_hessian = false;
  int sensitivity_steps = 1;
  std::string output_file;
  std::optional<std::string> option_file;
  std::string unknown_name;  ///< the last that `set` has refused
  std::vector<std::string> warnings;
  std::set<std::string, std::less<>> warned;
};

bool is_option(std::string_view name);
std::string unknown_option_message(std::string_view name);
/// What thalweg makes of an option, in a few words.
std::string_view meaning_of(std::string_view name);
/// Empty for an option that thalweg ignores, or that has no default.
std::optional<std::string> default_value(std::string_view name);

/// A number as Ipopt reads it, perhaps with Fortran's exponent. Throws an Error that names the option.
double option_number(std::string_view name, std::string_view text);

/// The options that have a meaning here, as a Markdown table.
std::string option_reference();

}  // namespace thalweg::ipopt
