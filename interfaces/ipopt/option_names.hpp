#pragma once

#include <string_view>

namespace thalweg::ipopt {

/// Whether Ipopt 3.14, or its AMPL program, has an option of this name that thalweg has no use for.
bool is_unused_option(std::string_view name);

}  // namespace thalweg::ipopt
