#pragma once

#include <cstdint>

#include "problems/sif/routines/scope.hpp"
#include "problems/sif/routines/source.hpp"

namespace thalweg::sif {

/// A subroutine, a function or a BLOCK DATA, with its declarations read. Its texts refer to the source.
struct Unit {
  enum class Kind : std::uint8_t { subroutine, function, block_data, main_program };

  /// A part of a statement.
  struct Piece {
    int line;
    std::string_view text;
  };

  Kind kind = Kind::subroutine;
  int line = 0;
  std::string_view name;
  std::vector<std::string_view> dummies;
  Scope scope;
  std::map<std::string_view, std::vector<Piece>> commons;  ///< the names in each block
  std::vector<Piece> equivalences;                         ///< each is one parenthesised list
  std::vector<Piece> data;                                 ///< what follows DATA
  std::vector<Piece> initialised;                          ///< NAME=value in a type statement
  std::vector<const SourceStatement*> body;                ///< the other statements, END included
  /// A fault in the declarations, which matters only if the unit is used.
  std::optional<Fault> fault;
};

}  // namespace thalweg::sif
