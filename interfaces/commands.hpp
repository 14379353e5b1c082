#pragma once

#include <functional>
#include <ostream>
#include <string>

#include "core/errors.hpp"
#include "core/options.hpp"
#include "problems/read_model.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

class Ranks;

inline constexpr int exit_solved = 0;
inline constexpr int exit_unsolved = 1;
inline constexpr int exit_bad_input = 2;

inline int exit_status(Status status) { return is_solved(status) ? exit_solved : exit_unsolved; }

/// Names the file in an Error that does not.
template <class Action>
auto blaming(const std::filesystem::path& file, const Action& action) {
  try {
    return action();
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    throw InputError(file.string(), 0, error.what());
  } catch (const std::bad_alloc&) {
    throw InputError(file.string(), 0, "the model does not fit in memory");
  }
}

/// What the command line asked for.
struct Invocation {
  std::string model;
  ReadSettings reading;
  Options options;
  std::string json, csv, solved_case;  ///< where `solve` writes its result
  std::string warm_start;              ///< a result for `solve` to resume from
  std::string point;                   ///< where `eval` evaluates
  bool quiet = false;
};

/// Such as "--max-iter".
std::string flag_of(const OptionSpec& spec);

/// Both return the exit status, and throw an Error for bad input.
int run_solve(const Invocation& invocation, Ranks* ranks, std::ostream& out, std::ostream& err);
int run_eval(const Invocation& invocation, std::ostream& out);

}  // namespace thalweg
