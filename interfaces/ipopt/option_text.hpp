#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace thalweg::ipopt {

using Setting = std::pair<std::string, std::string>;

/// The settings in a line of an option file, or in an AMPL options string. Each is a name, an optional "=",
/// and a value that may be quoted. A "#" before a name starts a comment. Throws an Error for a missing value.
std::vector<Setting> split_settings(std::string_view text);

/// Hands over each setting in the text of an option file. An Error, also from `use`, becomes an InputError
/// with the file and the line.
void for_each_setting(std::string_view text, std::string_view file,
                      const std::function<void(const Setting&)>& use);

/// The settings in a program's arguments: "name=value", where the value may have blanks, or two arguments.
std::vector<Setting> settings_in_arguments(const std::vector<std::string>& arguments);

}  // namespace thalweg::ipopt
