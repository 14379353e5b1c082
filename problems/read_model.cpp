#include "problems/read_model.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "problems/sif/reader.hpp"

namespace thalweg {

namespace fs = std::filesystem;

fs::path locate_model(const std::string& name) {
  std::error_code ignored;
  fs::path path(name);
  if (path.has_parent_path() || fs::is_regular_file(path, ignored)) return path;
  const char* folder = std::getenv("MASTSIF");  // NOLINT(concurrency-mt-unsafe): nothing here sets one
  if (folder == nullptr) {
    if (path.has_extension()) return path;
    throw InputError(name, 0,
                     "no such file; to look up a CUTEst name, set MASTSIF to the folder of SIF files");
  }
  for (const std::string& stem : {name, upper_case(name)}) {
    for (const char* extension : {"", ".SIF", ".sif", ".SIF.gz"}) {
      fs::path candidate = fs::path(folder) / (stem + extension);
      if (fs::is_regular_file(candidate, ignored)) return candidate;
    }
  }
  throw InputError(name, 0, fmt::format("no such file, here or in MASTSIF ({})", folder));
}

PatternModel read_model(const fs::path& path, const ParameterValues& parameters) {
  std::string extension = upper_case(path.extension().string());
  if (extension == ".GZ") extension = upper_case(path.stem().extension().string());
  if (extension != ".SIF") throw InputError(path.string(), 0, "unknown format: the name must end in .sif");
  return sif::read(read_text_file(path), path.string(), parameters);
}

}  // namespace thalweg
