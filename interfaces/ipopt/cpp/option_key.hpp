#pragma once

#include <string>

namespace thalweg::ipopt {

/// An option's name in lower case.
inline std::string option_key(std::string name) {
  for (char& c : name) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return name;
}

/// The same without a prefix, such as "resto.".
inline std::string plain_option_key(const std::string& name) {
  return option_key(name.substr(name.rfind('.') + 1));
}

}  // namespace thalweg::ipopt
