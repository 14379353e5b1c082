#pragma once

#include <filesystem>
#include <string>

#include "core/problem.hpp"
#include "thalweg/result.hpp"

namespace thalweg::bench {

/// One solver's run on one problem.
struct Outcome {
  std::string status;
  bool solved = false;
  int iterations = 0;
  double objective = not_a_number;
  double seconds = 0;
};

inline Outcome outcome_of(const Result& result) {
  return {std::string(to_string(result.status)), is_solved(result.status), result.iterations,
          result.objective, result.seconds.solve};
}

/// Ipopt, loaded at run time through its C interface.
class IpoptPeer {
 public:
  /// Where bench/install-ipopt puts it.
  static std::filesystem::path default_library() {
    return std::filesystem::read_symlink("/proc/self/exe").parent_path() / "peer/casadi/libipopt.so";
  }

  /// Throws an Error if the library cannot be loaded. With no `linear_solver`, Ipopt chooses.
  IpoptPeer(const std::filesystem::path& library, int threads, std::string linear_solver = {});

  /// The version and the linear solver, as Ipopt reports them in the log of a trial solve.
  std::string describe() const;

  /// Solves with Ipopt's defaults and its output off. The Hessian must have no low-rank part.
  Outcome solve(const Problem& problem, double time_limit, const std::string& log_file = {}) const;

 private:
  template <class Signature>
  Signature* function(const char* name) const;

  void* library_;
  int threads_;
  std::string linear_solver_;
};

}  // namespace thalweg::bench
