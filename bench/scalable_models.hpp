#pragma once

#include <string_view>

#include "thalweg/model.hpp"

namespace thalweg::bench {

/// "control", "elliptic", "elliptic3d" or "chain", with about this many variables. Throws an Error for
/// another name.
Model scalable_model(std::string_view name, Index variables);

}  // namespace thalweg::bench
