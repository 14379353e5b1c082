#pragma once

#include <map>

#include "problems/nl/function_library.hpp"
#include "problems/nl/source.hpp"
#include "problems/patterns/pattern_finder.hpp"

namespace thalweg::nl {

/// A file's imported functions. Calls that differ only in their variables and numbers share a pattern.
class Calls {
 public:
  Calls(Source& source, PatternModel& model, PatternFinder& finder)
      : source_(source), model_(model), finder_(finder) {}

  /// Reads the rest of an F segment. The library is loaded when the function is first called.
  void read_declaration();
  /// Reads a function's number.
  Index read_function();

  /// Reads a string, and returns a negative number that stands for it among a call's arguments.
  NodeId read_text();

  NodeId call(Index function, std::span<const NodeId> arguments);

 private:
  Source& source_;
  PatternModel& model_;
  PatternFinder& finder_;
  std::map<std::int64_t, Index> numbers_;  ///< from the file's to ours
  std::vector<std::string> names_, texts_;
  std::map<std::pair<Index, std::vector<CallArgument>>, Index> patterns_;
};

}  // namespace thalweg::nl
