#pragma once

#include <string>
#include <string_view>

namespace thalweg {

/// The format that a file's content shows, named as by model_format, or empty if it shows none.
/// Throws InputError, naming `file`, for what is neither text nor a binary .nl file.
std::string format_of_content(std::string_view bytes, std::string_view file);

}  // namespace thalweg
