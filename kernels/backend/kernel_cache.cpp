#include "kernels/backend/kernel_cache.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "core/errors.hpp"
#include "core/files.hpp"

namespace thalweg {
namespace {

constexpr std::size_t checksum_length = 8;

std::string checksum(std::string_view bytes) {
  return fmt::format("{:08x}", crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

const char* variable(const char* name) {
  return std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets one
}

}  // namespace

std::filesystem::path kernel_cache_folder() {
  if (const char* own = variable("THALWEG_CACHE")) return own;
  for (const auto& [name, folder] : {std::pair("XDG_CACHE_HOME", "thalweg"), {"HOME", ".cache/thalweg"}}) {
    if (const char* root = variable(name); root != nullptr && root[0] == '/')
      return std::filesystem::path(root) / folder;
  }
  return {};
}

// A file has all that its image was made from, so two sources with one name cannot be confused. Then come the
// image's checksum and the image.
std::string compile_with_cache(const KernelCompiler& compiler, const std::string& source,
                               const std::filesystem::path& folder) {
  if (folder.empty()) return compiler.compile(source);
  const std::string key =
      fmt::format("thalweg kernels, format 1\n{}\n{}\n{}", compiler.target(), source.size(), source);
  const std::filesystem::path file = folder / (checksum(key) + ".kernels");
  std::ostringstream contents;
  contents << std::ifstream(file, std::ios::binary).rdbuf();
  if (const std::string_view kept = contents.view();
      kept.starts_with(key) && kept.size() > key.size() + checksum_length) {
    const std::string_view image = kept.substr(key.size() + checksum_length);
    if (kept.substr(key.size(), checksum_length) == checksum(image)) return std::string(image);
  }

  std::string image = compiler.compile(source);
  std::error_code unwritable;
  std::filesystem::create_directories(folder, unwritable);
  try {
    if (!unwritable) write_file_atomically(file, key + checksum(image) + image);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the next run compiles again
  }
  return image;
}

}  // namespace thalweg
