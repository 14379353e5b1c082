#include <fmt/format.h>

#include <iterator>

#include "interfaces/ipopt/containment.hpp"
#include "interfaces/ipopt/cpp/option_key.hpp"
#include "interfaces/ipopt/include/IpOptionsList.hpp"
#include "interfaces/ipopt/option_text.hpp"
#include "interfaces/ipopt/settings.hpp"

namespace Ipopt {

using thalweg::Error;
using thalweg::ipopt::option_key;
using thalweg::ipopt::option_number;
using thalweg::ipopt::plain_option_key;

bool OptionsList::is_programs_own(Text name) const {
  return IsValid(registered_) && registered_->options_.contains(plain_option_key(name));
}

/// The value's place among the choices, or −1. Throws an Error for a bad name or value.
int OptionsList::check(Text name, Text value) const {
  if (IsNull(registered_)) return -1;
  if (is_programs_own(name)) return registered_->check(plain_option_key(name), value);
  return thalweg::ipopt::Settings().set(plain_option_key(name), value).value_or(-1);
}

void OptionsList::store(Text name, Entry entry) {
  check(name, entry.value);
  const auto [place, is_new] = entries_.try_emplace(option_key(name), entry);
  if (is_new || place->second.allow_clobber) {
    place->second = std::move(entry);
  } else if (IsValid(journalist_) && place->second.value != entry.value) {
    journalist_->Printf(J_WARNING, J_MAIN, "Option %s stays %s, and does not become %s.\n", name.c_str(),
                        place->second.value.c_str(), entry.value.c_str());
  }
}

bool OptionsList::SetStringValue(Text name, Text value, bool allow_clobber, bool dont_print) {
  return thalweg::ipopt::succeeds([&] { store(name, {value, allow_clobber, dont_print}); });
}
bool OptionsList::SetNumericValue(Text name, Number value, bool allow_clobber, bool dont_print) {
  return SetStringValue(name, fmt::to_string(value), allow_clobber, dont_print);
}
bool OptionsList::SetIntegerValue(Text name, Index value, bool allow_clobber, bool dont_print) {
  return SetStringValue(name, std::to_string(value), allow_clobber, dont_print);
}
bool OptionsList::SetBoolValue(Text name, bool value, bool allow_clobber, bool dont_print) {
  return SetStringValue(name, value ? "yes" : "no", allow_clobber, dont_print);
}

bool OptionsList::SetStringValueIfUnset(Text name, Text value, bool allow_clobber, bool dont_print) {
  return entries_.contains(option_key(name)) || SetStringValue(name, value, allow_clobber, dont_print);
}
bool OptionsList::SetNumericValueIfUnset(Text name, Number value, bool allow_clobber, bool dont_print) {
  return entries_.contains(option_key(name)) || SetNumericValue(name, value, allow_clobber, dont_print);
}
bool OptionsList::SetIntegerValueIfUnset(Text name, Index value, bool allow_clobber, bool dont_print) {
  return entries_.contains(option_key(name)) || SetIntegerValue(name, value, allow_clobber, dont_print);
}
bool OptionsList::SetBoolValueIfUnset(Text name, bool value, bool allow_clobber, bool dont_print) {
  return entries_.contains(option_key(name)) || SetBoolValue(name, value, allow_clobber, dont_print);
}

bool OptionsList::UnsetValue(Text name) {
  const auto found = entries_.find(option_key(name));
  if (found == entries_.end() || !found->second.allow_clobber) return false;
  entries_.erase(found);
  return true;
}

template <class Value, class Convert>
bool OptionsList::get(Text name, Value& value, Text prefix, const Convert& convert) const try {
  for (const std::string& key : {option_key(prefix + name), option_key(name)}) {
    if (const auto found = entries_.find(key); found != entries_.end()) {
      value = convert(found->second.value);
      return true;
    }
  }
  if (IsNull(registered_)) return false;
  const std::string key = plain_option_key(name);
  if (is_programs_own(key)) {
    value = convert(registered_->options_.at(key).initial);
  } else if (!thalweg::ipopt::is_option(key)) {
    throw Error(thalweg::ipopt::unknown_option_message(key));
  } else if (const std::optional<std::string> initial = thalweg::ipopt::default_value(key)) {
    value = convert(*initial);
  }
  return false;
} catch (const Error& error) {
  THROW_EXCEPTION(OPTION_INVALID, error.what())
}

bool OptionsList::GetStringValue(Text name, std::string& value, Text prefix) const {
  // A word among choices is handed back in one spelling, so that a program can compare it.
  return get(name, value, prefix, [&](Text text) {
    const int place = check(name, text);
    if (place < 0) return text;
    if (!is_programs_own(name)) return option_key(text);
    const std::string& choice = registered_->options_.at(plain_option_key(name)).choices[place];
    return choice == "*" ? text : choice;
  });
}

bool OptionsList::GetNumericValue(Text name, Number& value, Text prefix) const {
  return get(name, value, prefix, [&](Text text) { return option_number(name, text); });
}

bool OptionsList::GetIntegerValue(Text name, Index& value, Text prefix) const {
  return get(name, value, prefix, [&](Text text) {
    const Number number = option_number(name, text);
    if (number != std::floor(number) || number < std::numeric_limits<Index>::min() ||
        number > std::numeric_limits<Index>::max())
      throw Error(fmt::format("option {} is {}, which is no integer", name, text));
    return static_cast<Index>(number);
  });
}

bool OptionsList::GetBoolValue(Text name, bool& value, Text prefix) const {
  return get(name, value, prefix, [&](Text text) {
    if (option_key(text) != "yes" && option_key(text) != "no")
      throw Error(fmt::format("option {} is {}, which is neither yes nor no", name, text));
    return option_key(text) == "yes";
  });
}

bool OptionsList::GetEnumValue(Text name, Index& value, Text prefix) const {
  return get(name, value, prefix, [&](Text text) {
    const int place = check(name, text);
    if (place < 0) throw Error(fmt::format("option {} has no numbered choices", name));
    return place;
  });
}

std::string OptionsList::table(bool with_hidden) const {
  std::string lines;
  for (const auto& [name, entry] : entries_) {
    if (with_hidden || !entry.dont_print) lines += fmt::format("{:>40} = {}\n", name, entry.value);
  }
  return lines;
}

void OptionsList::PrintList(std::string& list) const { list = table(true); }
void OptionsList::PrintUserOptions(std::string& list) const { list = table(false); }

bool OptionsList::ReadFromStream(const Journalist& /*journalist*/, std::istream& stream,
                                 bool allow_clobber) try {
  const std::string text(std::istreambuf_iterator<char>(stream), {});
  thalweg::ipopt::for_each_setting(text, "the option file", [&](const thalweg::ipopt::Setting& setting) {
    store(setting.first, {setting.second, allow_clobber, false});
  });
  return true;
} catch (const Error& error) {
  THROW_EXCEPTION(OPTION_INVALID, error.what())
}

}  // namespace Ipopt
