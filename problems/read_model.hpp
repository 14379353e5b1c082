#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "problems/integers.hpp"
#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

namespace matpower {
struct Study;
}

/// Values for the parameters that a file lets its user set, by name.
using ParameterValues = std::map<std::string, std::string>;

/// The file meant by `name`: itself, or for a bare CUTEst name the SIF file in the folder $MASTSIF.
std::filesystem::path locate_model(const std::string& name);

/// ".SIF", ".NL", ".MPS" or ".M" for a name with that extension, in any letter case and before any ".gz";
/// else empty. ".qps" counts as ".MPS".
std::string model_format(const std::filesystem::path& path);

/// The path without those extensions.
std::filesystem::path model_stem(std::filesystem::path path);

struct ReadSettings {
  ParameterValues parameters;
  Integers integers = Integers::refuse;
  std::string format;  ///< as model_format gives it. By default the extension tells, or else the content
};

struct ModelFile {
  PatternModel model;
  std::shared_ptr<const matpower::Study> study;  ///< null unless it is a power-flow case
};

/// Both throw InputError. The second is for what has no path, and `file` is its name in messages.
ModelFile read_model_file(const std::filesystem::path& path, const ReadSettings& settings);
ModelFile parse_model(std::string bytes, const std::string& file, ReadSettings settings);

PatternModel read_model(const std::filesystem::path& path, const ParameterValues& parameters = {},
                        Integers integers = Integers::refuse);

}  // namespace thalweg
