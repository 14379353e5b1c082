#pragma once

#include <fstream>

#include "interfaces/ipopt/settings.hpp"
#include "thalweg/callbacks.hpp"
#include "thalweg/result.hpp"

namespace thalweg::ipopt {

/// The log of a solve in Ipopt's layout, which other programs parse. Only the rows of its table start with a
/// digit.
class Journal {
 public:
  /// Prints the settings' warnings to `err`, and clears them. Throws an Error if the output file cannot be
  /// written.
  Journal(Settings& settings, std::ostream& out, std::ostream& err);

  /// Logs the model's name and notes.
  void begin(const ProblemData& data);
  void detail(std::string_view line) { write(detailed, line); }
  void summary(std::string_view line) { write(brief, line); }
  void end(const Result& result);

  /// Callbacks that log, and then ask `go_on`.
  Callbacks callbacks(std::function<bool(const Progress&)> go_on);

 private:
  static constexpr int brief = 1, detailed = 5;

  void write(int level, std::string_view line);
  void iteration(const Progress& now);

  const Settings& settings_;
  std::ostream& out_;
  std::ofstream file_;
};

/// Ipopt's sentence for the outcome.
std::string_view exit_message(Status status);

}  // namespace thalweg::ipopt
