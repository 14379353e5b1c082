#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/types.hpp"
#include "thalweg/options.hpp"

namespace thalweg {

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

/// Null if there is no option of this name.
const OptionSpec* find_option(std::string_view name);

/// The N of a device "cuda:N".
std::optional<int> cuda_device_number(std::string_view device);

/// Throws an Error that names the first option outside its range.
void validate(const Options& options);

}  // namespace thalweg
