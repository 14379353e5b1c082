#pragma once

#include <span>
#include <vector>

#include "problems/sif/data.hpp"

namespace thalweg::sif {

/// For each entry of a symmetric matrix, whether it is off the diagonal and its mirror image is listed too.
std::vector<bool> find_mirrored(std::span<const Data::Entry> entries);

}  // namespace thalweg::sif
