#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "problems/sif/cards.hpp"
#include "problems/sif/fortran.hpp"
#include "problems/sif/routines/program.hpp"

namespace thalweg::sif {

/// What a name stands for.
struct Symbol {
  struct Dimension {
    Address lower, stride;  ///< the words that hold them
  };
  struct StatementFunction {
    std::vector<std::string_view> arguments;
    std::string_view body;
  };

  std::optional<FortranType> type;  ///< if it is declared
  bool character = false;
  bool external = false;
  bool intrinsic = false;
  bool dummy = false;  ///< then `address` is that of the word that points to it
  std::string bounds;  ///< of an array, as written
  std::optional<double> constant;
  std::optional<StatementFunction> function;

  /// These are filled in when they are first needed.
  std::optional<Address> address;
  std::vector<Dimension> dimensions;
  double elements = 1;

  /// Why it cannot be read, for a type's temporary that has no value yet. Line 0 stands for the reader's.
  std::optional<Fault> unset;
};

/// The names of a routine, or of an element or group type.
struct Scope {
  using Symbols = std::map<std::string, Symbol, std::less<>>;

  Symbols symbols;
  /// By first letter; nothing after IMPLICIT NONE.
  std::array<std::optional<FortranType>, 26> implicit;
  /// For a type: its name, and the declarations from which `symbols` takes what the type uses.
  std::string type_name;
  const Symbols* temporaries = nullptr;
};

inline std::uint8_t words_of(FortranType type) { return type == FortranType::real ? 2 : 1; }

}  // namespace thalweg::sif
