#pragma once

#include <string>
#include <string_view>

namespace thalweg {

/// The format that a file's first lines show, named as by model_format, or empty if they show none.
std::string format_of_content(std::string_view bytes);

}  // namespace thalweg
