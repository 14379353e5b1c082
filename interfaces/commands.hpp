#pragma once

#include <functional>
#include <ostream>
#include <string>

#include "core/options.hpp"
#include "problems/read_model.hpp"

namespace thalweg {

inline constexpr int exit_solved = 0;
inline constexpr int exit_unsolved = 1;
inline constexpr int exit_bad_input = 2;

/// What the command line asked for.
struct Invocation {
  std::string model;
  ParameterValues parameters;
  Options options;
  std::string json;        ///< where `solve` writes its result
  std::string warm_start;  ///< a result for `solve` to resume from
  std::string point;       ///< where `eval` evaluates
  bool quiet = false;
};

/// Both return the exit status, and throw an Error for bad input.
int run_solve(const Invocation& invocation, std::ostream& out);
int run_eval(const Invocation& invocation, std::ostream& out);

}  // namespace thalweg
