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
  using Console = std::function<void(int level, std::string_view line)>;
  static constexpr int brief = 1, detailed = 5;  ///< print levels

  /// Prints the settings' warnings to `err`, and clears them. Throws an Error if the output file cannot be
  /// written.
  Journal(Settings& settings, std::ostream& out, std::ostream& err);
  Journal(Settings& settings, Console console, std::ostream& err);

  /// Logs the model's name and notes.
  void begin(const ProblemData& data);
  void detail(std::string_view line) { write(detailed, line); }
  void summary(std::string_view line) { write(brief, line); }
  void iteration(const Progress& now);
  void end(const Result& result);
  /// Throws an Error if a line could not be written to the output file.
  void check_written() const;

  /// Callbacks that log, and then ask `go_on`.
  Callbacks callbacks(std::function<bool(const Progress&)> go_on);

 private:
  void write(int level, std::string_view line);

  const Settings& settings_;
  Console console_;
  std::ofstream file_;
};

/// Ipopt's sentence for the outcome.
std::string_view exit_message(Status status);

}  // namespace thalweg::ipopt
