#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

/// Values for the parameters that a file lets its user set, by name.
using ParameterValues = std::map<std::string, std::string>;

/// The file meant by `name`: itself, or for a bare CUTEst name the SIF file in the folder $MASTSIF.
std::filesystem::path locate_model(const std::string& name);

/// ".SIF", ".NL" or ".M" for a name with that extension, in any letter case and before any ".gz"; else empty.
std::string model_format(const std::filesystem::path& path);

/// The path without those extensions.
std::filesystem::path model_stem(std::filesystem::path path);

/// Reads a model in the format that its extension names. Throws InputError.
PatternModel read_model(const std::filesystem::path& path, const ParameterValues& parameters = {});

}  // namespace thalweg
