#pragma once

#include <filesystem>
#include <string>

#include "kernels/backend/vendor_operations.hpp"

namespace thalweg {

/// $THALWEG_CACHE, or else thalweg in the user's cache folder. Empty if there is to be none.
std::filesystem::path kernel_cache_folder();

/// The image for this source: from the folder if it is there and whole, and otherwise compiled and put there.
/// A folder that cannot be written is no error.
std::string compile_with_cache(const KernelCompiler& compiler, const std::string& source,
                               const std::filesystem::path& folder);

}  // namespace thalweg
