#include "problems/read_model.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "problems/matpower/power_flow.hpp"
#include "problems/modelling/model_access.hpp"
#include "problems/nl/reader.hpp"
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

std::string model_format(const fs::path& path) {
  const auto extension = [](const fs::path& name) { return upper_case(name.extension().string()); };
  const std::string format = extension(extension(path) == ".GZ" ? path.stem() : path);
  return format == ".SIF" || format == ".NL" || format == ".M" ? format : "";
}

fs::path model_stem(fs::path path) {
  if (upper_case(path.extension().string()) == ".GZ") path.replace_extension();
  return path.replace_extension();
}

PatternModel read_model(const fs::path& path, const ParameterValues& parameters) {
  const std::string format = model_format(path), file = path.string();
  if (format.empty()) throw InputError(file, 0, "unknown format: the name must end in .sif, .nl or .m");
  if (format == ".SIF") return sif::read(read_text_file(path), file, parameters);
  if (!parameters.empty())
    throw InputError(
        file, 0, fmt::format("cannot set '{}': only SIF files have parameters", parameters.begin()->first));
  if (format == ".NL") return std::move(nl::read_file(path).model);

  matpower::Network network = matpower::read_network(read_text_file(path), file);
  if (network.name.empty()) network.name = model_stem(path).filename();
  PatternModel model = ModelAccess::unwrap(matpower::optimal_power_flow(network));
  model.data().notes = std::move(network.notes);
  return model;
}

Model Model::read(const fs::path& file, const ParameterValues& parameters) {
  return ModelAccess::wrap(read_model(file, parameters));
}

}  // namespace thalweg
