#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "problems/integers.hpp"
#include "problems/nl/header.hpp"
#include "problems/patterns/pattern_model.hpp"

namespace thalweg::nl {

/// Values that the modeller has attached to some variables, constraints or objectives.
struct Suffix {
  enum class Of : std::uint8_t { variables, constraints, objectives, problem };

  Of of;
  std::string name;
  std::vector<std::pair<Index, double>> values;
};

/// A .nl file. Of several objectives, the model has the first.
struct File {
  Header header;
  PatternModel model;
  std::vector<double> duals;  ///< in AMPL's sign, which is that of −y
  std::vector<Suffix> suffixes;

  /// The suffix's value for each of `count` things, or nothing if the file lacks it.
  std::vector<double> suffix(Suffix::Of of, std::string_view name, Index count, double missing) const;
};

/// The lines of a .col and a .row file.
struct Names {
  std::vector<std::string> variables, rows;
};

/// Reads the text or the binary form. Throws InputError, naming `file`.
File read(std::string bytes, const std::string& file, Names names = {}, Integers integers = Integers::refuse);

/// Also reads the .col and .row files beside it, if they exist.
File read_file(const std::filesystem::path& path, Integers integers = Integers::refuse);

}  // namespace thalweg::nl
