#include "interfaces/ipopt/option_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/text.hpp"

namespace thalweg::ipopt {
namespace {

constexpr std::string_view blanks = " \t\r\n";

bool skip_blanks(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return !text.empty() && text.front() != '#';
}

std::string_view take_up_to(std::string_view& text, std::string_view stops) {
  const std::string_view taken = text.substr(0, text.find_first_of(stops));
  text.remove_prefix(taken.size());
  return taken;
}

bool is_quote(char c) { return c == '"' || c == '\''; }

[[noreturn]] void no_value(std::string_view name) {
  throw Error(fmt::format("option {} is given no value", name));
}

}  // namespace

std::vector<Setting> split_settings(std::string_view text) {
  std::vector<Setting> settings;
  while (skip_blanks(text)) {
    const std::string_view name = take_up_to(text, " \t\r\n=");
    if (skip_blanks(text) && text.front() == '=') text.remove_prefix(1);
    if (!skip_blanks(text)) no_value(name);
    const char first = text.front();
    if (!is_quote(first)) {
      settings.emplace_back(name, take_up_to(text, blanks));
      continue;
    }
    text.remove_prefix(1);
    settings.emplace_back(name, take_up_to(text, {&first, 1}));
    if (text.empty()) throw Error(fmt::format("the value of option {} has no closing quote", name));
    text.remove_prefix(1);
  }
  return settings;
}

void for_each_setting(std::string_view text, std::string_view file,
                      const std::function<void(const Setting&)>& use) {
  for (int line = 1; !text.empty(); ++line) {
    try {
      for (const Setting& setting : split_settings(take_line(text))) use(setting);
    } catch (const Error& error) {
      throw InputError(file, line, error.what());
    }
  }
}

std::vector<Setting> settings_in_arguments(const std::vector<std::string>& arguments) {
  std::vector<Setting> settings;
  for (auto argument = arguments.begin(); argument != arguments.end(); ++argument) {
    std::string_view value = *argument;
    const std::string_view name = take_up_to(value, "= ");
    if (!value.empty()) {
      value.remove_prefix(1);
    } else if (++argument != arguments.end()) {
      value = *argument;
    } else {
      no_value(name);
    }
    // Pyomo passes quotes that no shell removes.
    if (value.size() >= 2 && is_quote(value.front()) && value.back() == value.front())
      value = value.substr(1, value.size() - 2);
    settings.emplace_back(name, value);
  }
  return settings;
}

}  // namespace thalweg::ipopt
