#pragma once

#include <string_view>

#include "thalweg/model.hpp"

namespace thalweg::bench {

/// "control", "elliptic", "elliptic3d", "chain" or "fit", with about this many variables. Throws an Error for
/// another name.
Model scalable_model(std::string_view name, Index variables);

}  // namespace thalweg::bench
