#include <fmt/format.h>

#include "core/errors.hpp"
#include "core/options.hpp"
#include "interfaces/ipopt/cpp/option_key.hpp"
#include "interfaces/ipopt/include/IpRegOptions.hpp"
#include "interfaces/ipopt/option_names.hpp"
#include "interfaces/ipopt/settings.hpp"

namespace Ipopt {

using thalweg::infinity;
using thalweg::ipopt::option_key;

const RegisteredOptions::RegOptionsList& RegisteredOptions::RegisteredOptionsList() const {
  if (std::exchange(lists_solvers_options_, true)) return list_;
  // Both OptionType and OptionSpec::kind have this order.
  constexpr std::array types{OT_Number, OT_Integer, OT_String};
  // The first to claim a name keeps it: the program, then Ipopt, then thalweg.
  const auto list = [&](std::string_view name, std::size_t kind) {
    const SmartPtr option = new RegisteredOption(std::string(name), types.at(kind),
                                                 std::string(thalweg::ipopt::meaning_of(name)));
    list_.emplace(name, option);
  };
  for (const auto& [name, type] : thalweg::ipopt::ipopts_options())
    list(name, static_cast<std::size_t>(type));
  for (const thalweg::OptionSpec& spec : thalweg::option_table()) list(spec.name, spec.kind.index());
  return list_;
}

SmartPtr<const RegisteredOption> RegisteredOptions::GetOption(Text name) const {
  const RegOptionsList& all = RegisteredOptionsList();
  const auto found = all.find(thalweg::ipopt::plain_option_key(name));
  return found != all.end() ? GetRawPtr(found->second) : nullptr;
}

void RegisteredOptions::add(Text name, Option option) {
  const RegisteredOptionType type =
      !option.choices.empty() ? OT_String : (option.whole ? OT_Integer : OT_Number);
  // thalweg's own names are free, since a program written for Ipopt cannot know them.
  if (!options_.emplace(option_key(name), std::move(option)).second)
    THROW_EXCEPTION(OPTION_ALREADY_REGISTERED, "there is already an option " + name)
  list_[option_key(name)] = new RegisteredOption(name, type, "");
}

int RegisteredOptions::check(Text name, Text value) const {
  const Option& option = options_.at(name);
  for (int k = 0; k < std::ssize(option.choices); ++k) {
    if (option.choices[k] == "*" || option_key(option.choices[k]) == option_key(value)) return k;
  }
  std::string allowed = fmt::to_string(fmt::join(option.choices, "|"));
  if (option.choices.empty()) {
    const Number number = thalweg::ipopt::option_number(name, value);
    if (number >= option.lowest && number <= option.highest &&
        (!option.whole || number == std::floor(number)))
      return -1;
    allowed =
        fmt::format("a {}number, {} to {}", option.whole ? "whole " : "", option.lowest, option.highest);
  }
  throw thalweg::Error(fmt::format("option {} cannot be '{}': it takes {}", name, value, allowed));
}

void RegisteredOptions::AddBoundedNumberOption(Text name, Text /*summary*/, Number lower,
                                               bool lower_is_strict, Number upper, bool upper_is_strict,
                                               Number initial, Text /*details*/, bool /*advanced*/) {
  add(name, {.initial = fmt::to_string(initial),
             .lowest = lower_is_strict ? std::nextafter(lower, infinity) : lower,
             .highest = upper_is_strict ? std::nextafter(upper, -infinity) : upper});
}

void RegisteredOptions::AddLowerBoundedNumberOption(Text name, Text summary, Number lower, bool strict,
                                                    Number initial, Text details, bool advanced) {
  AddBoundedNumberOption(name, summary, lower, strict, infinity, false, initial, details, advanced);
}

void RegisteredOptions::AddUpperBoundedNumberOption(Text name, Text summary, Number upper, bool strict,
                                                    Number initial, Text details, bool advanced) {
  AddBoundedNumberOption(name, summary, -infinity, false, upper, strict, initial, details, advanced);
}

void RegisteredOptions::AddNumberOption(Text name, Text summary, Number initial, Text details,
                                        bool advanced) {
  AddLowerBoundedNumberOption(name, summary, -infinity, false, initial, details, advanced);
}

void RegisteredOptions::AddBoundedIntegerOption(Text name, Text /*summary*/, Index lower, Index upper,
                                                Index initial, Text /*details*/, bool /*advanced*/) {
  add(name, {std::to_string(initial), {}, static_cast<Number>(lower), static_cast<Number>(upper), true});
}

void RegisteredOptions::AddLowerBoundedIntegerOption(Text name, Text summary, Index lower, Index initial,
                                                     Text details, bool advanced) {
  AddBoundedIntegerOption(name, summary, lower, std::numeric_limits<Index>::max(), initial, details,
                          advanced);
}

void RegisteredOptions::AddUpperBoundedIntegerOption(Text name, Text summary, Index upper, Index initial,
                                                     Text details, bool advanced) {
  AddBoundedIntegerOption(name, summary, std::numeric_limits<Index>::min(), upper, initial, details,
                          advanced);
}

void RegisteredOptions::AddIntegerOption(Text name, Text summary, Index initial, Text details,
                                         bool advanced) {
  AddLowerBoundedIntegerOption(name, summary, std::numeric_limits<Index>::min(), initial, details, advanced);
}

void RegisteredOptions::AddBoolOption(Text name, Text summary, bool initial, Text details, bool advanced) {
  AddStringOption(name, summary, initial ? "yes" : "no", {"yes", "no"}, {}, details, advanced);
}

void RegisteredOptions::AddStringOption(Text name, Text /*summary*/, Text initial,
                                        const std::vector<std::string>& choices,
                                        const std::vector<std::string>& /*meanings*/, Text /*details*/,
                                        bool /*advanced*/) {
  add(name, {initial, choices});
}

std::vector<std::string> RegisteredOptions::choices_among(int count, const std::vector<std::string>& words) {
  std::vector<std::string> choices(count);
  for (std::size_t k = 0; k < choices.size(); ++k) choices[k] = words[2 * k];
  return choices;
}

}  // namespace Ipopt
