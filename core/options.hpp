#pragma once

#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/types.hpp"

namespace thalweg {

/// The settings of a solve. option_table() gives each one's meaning and range.
struct Options {
  double tol = 1e-8;
  double acceptable_tol = 1e-6;
  int max_iter = 3000;
  double time_limit = infinity;
  int threads = 0;
  std::string method = "auto";
  std::string linear_solver = "auto";
  std::string kkt = "auto";
  std::string device = "auto";
  std::string barrier_rule = "adaptive";
  double mu_init = 0.1;
  double bound_push = 1e-2;
  std::string scaling = "gradient";
};

/// One row of the option table, from which parsing, checking, `--help` and the reference page all come.
struct OptionSpec {
  template <class T>
  struct Number {
    T Options::* member;
    T lowest, highest;
  };
  struct Choice {
    std::string Options::* member;
    std::vector<std::string_view> choices;
  };

  std::string_view name;
  std::string_view help;
  std::variant<Number<double>, Number<int>, Choice> kind;

  /// The values allowed, such as "0 to 1" or "ldl|mumps".
  std::string range() const;
  std::string value(const Options& options) const;
  /// Throws an Error that names the option unless `text` is an allowed value.
  void set(Options& options, std::string_view text) const;
};

std::span<const OptionSpec> option_table();

/// Throws an Error that names the first option outside its range.
void validate(const Options& options);

}  // namespace thalweg
