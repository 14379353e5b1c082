#pragma once

#include "problems/mps/contents.hpp"
#include "problems/mps/fields.hpp"

namespace thalweg::mps {

/// The line does not fit the fixed columns, so the file is not in that layout.
struct NotFixedFormat {};

/// Reads up to ENDATA. Throws a sif::Fault, or NotFixedFormat.
Contents read_sections(std::string_view text, Layout layout);

}  // namespace thalweg::mps
