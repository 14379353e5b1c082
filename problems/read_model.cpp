#include "problems/read_model.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "problems/format_of_content.hpp"
#include "problems/matpower/solution.hpp"
#include "problems/modelling/model_access.hpp"
#include "problems/mps/reader.hpp"
#include "problems/nl/reader.hpp"
#include "problems/sif/reader.hpp"

namespace thalweg {

namespace fs = std::filesystem;

namespace {

ModelFile parse_power_flow(std::string_view text, const std::string& file) {
  const auto study = std::make_shared<matpower::Study>(matpower::Study{matpower::read_case(text, file)});
  matpower::Network& network = study->network = matpower::network_of(study->mpc, file);
  if (network.name.empty()) network.name = model_stem(file).filename();
  PatternModel model = ModelAccess::unwrap(matpower::optimal_power_flow(network, study->layout));
  model.data().notes = network.notes;
  return {std::move(model), study};
}

void check_parameters(const ReadSettings& settings, const std::string& file) {
  if (settings.format == ".SIF" || settings.parameters.empty()) return;
  throw InputError(
      file, 0,
      fmt::format("cannot set '{}': only SIF files have parameters", settings.parameters.begin()->first));
}

}  // namespace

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
  if (format == ".QPS") return ".MPS";
  return format == ".SIF" || format == ".NL" || format == ".MPS" || format == ".M" ? format : "";
}

fs::path model_stem(fs::path path) {
  if (upper_case(path.extension().string()) == ".GZ") path.replace_extension();
  return path.replace_extension();
}

ModelFile parse_model(std::string bytes, const std::string& file, ReadSettings settings) {
  if (settings.format.empty()) settings.format = format_of_content(bytes, file);
  if (settings.format.empty())
    throw InputError(
        file, 0,
        fmt::format("unknown format: {}, and the name does not end in .sif, .nl, .mps, .qps or .m",
                    bytes.empty() ? "it is empty" : "the content shows none"));
  check_parameters(settings, file);
  if (settings.format == ".NL")
    return {std::move(nl::read(std::move(bytes), file, {}, settings.integers).model)};
  const std::string text = decode_text(std::move(bytes), file);
  if (settings.format == ".SIF") return {sif::read(text, file, settings.parameters)};
  if (settings.format == ".MPS") return {mps::read(text, file, settings.integers)};
  return parse_power_flow(text, file);
}

ModelFile read_model_file(const fs::path& path, const ReadSettings& settings) {
  ReadSettings chosen = settings;
  if (chosen.format.empty()) chosen.format = model_format(path);
  if (chosen.format != ".NL") return parse_model(read_bytes(path), path, std::move(chosen));
  check_parameters(chosen, path);
  return {std::move(nl::read_file(path, chosen.integers).model)};  // with the names beside it
}

PatternModel read_model(const fs::path& path, const ParameterValues& parameters, Integers integers) {
  return std::move(read_model_file(path, {parameters, integers}).model);
}

Model Model::read(const fs::path& file, const ParameterValues& parameters) {
  return read(file, parameters, {});
}

Model Model::read(const fs::path& file, const ParameterValues& parameters, const ReadOptions& options) {
  return ModelAccess::wrap(
      read_model(file, parameters, options.relax_integers ? Integers::relax : Integers::refuse));
}

}  // namespace thalweg
