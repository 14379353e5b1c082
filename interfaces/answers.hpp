#pragma once

#include "interfaces/commands.hpp"
#include "interfaces/json_formats.hpp"

// The files that `solve` writes: --json, --csv and --solved-case.

namespace thalweg {

/// Throws an Error for one that could not be written, or that would overwrite the model or another, so that a
/// long solve does not end in that.
void check_destinations(const Invocation& invocation);

/// Whether one of them is the standard output, which must then carry nothing else.
bool answers_on_standard_output(const Invocation& invocation);

struct Answer {
  const ProblemData& data;
  const matpower::Study* study;  ///< null unless the model is a power-flow case
  const Result& result;
  const History& history;
  double read_seconds;
};

/// Writes all that it can, and then throws an Error for the first that failed.
void write_answers(const Invocation& invocation, const Answer& answer, std::ostream& out);

}  // namespace thalweg
