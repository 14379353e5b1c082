#pragma once

#include <cstdint>
#include <map>
#include <string_view>

namespace thalweg::ipopt {

enum class OptionType : std::uint8_t { number, integer, word };

/// Those of Ipopt 3.14 and of its AMPL programs.
const std::map<std::string_view, OptionType>& ipopts_options();

/// Whether some build of Ipopt may have an option of this name.
bool is_ipopts_option(std::string_view name);

}  // namespace thalweg::ipopt
