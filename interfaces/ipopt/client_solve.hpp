#pragma once

#include <optional>

#include "interfaces/ipopt/client_functions.hpp"
#include "interfaces/ipopt/current_iterate.hpp"
#include "interfaces/ipopt/journal.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::ipopt {

inline constexpr std::string_view no_current_iterate =
    "the current iterate exists only during the intermediate callback";

/// A model as a program has given it, through Ipopt's C or C++ interface.
struct Client {
  ProblemData data;
  ClientFunctions functions;
  UserScales scales;
  void* user_data = nullptr;
  std::vector<double> y, z_lower, z_upper;  ///< for a warm start; any may be empty
};

/// One solve of such a model.
class ClientSolve {
 public:
  /// Asks for the derivatives' structures, and may add warnings to the settings.
  ClientSolve(Client client, Settings& settings);
  ClientSolve(const ClientSolve&) = delete;
  ClientSolve& operator=(const ClientSolve&) = delete;

  ApplicationReturnStatus run(Solver& solver, Journal& journal,
                              const std::function<bool(const Progress&)>& on_iteration);

  const ProblemData& data() const { return model_.data; }
  /// Of the latest iteration.
  const Progress& progress() const { return progress_; }
  /// Empty until the solve is over.
  const std::optional<Result>& result() const { return result_; }

  /// Copies from the iterate during `on_iteration`, and from the solution afterwards. Throws an Error at any
  /// other time, or if a size that matters is not the model's.
  template <class Arrays>
  void copy_to(const Arrays& out, bool scaled, Index n, Index m) const {
    check_sizes(out.wants_variables() ? n : data().variables(),
                out.wants_constraints() ? m : data().constraints());
    iterate(scaled, out.wants_constraints()).copy_to(out);
  }

 private:
  void blame_hessian_if_never_defined(Result& result) const;
  void check_sizes(Index n, Index m) const;
  CurrentIterate iterate(bool scaled, bool with_constraints) const;

  CallbackModel model_;
  std::optional<WarmStart> warm_start_;
  std::optional<double> derivative_tolerance_;
  bool limits_cpu_time_;
  std::optional<bool> hessian_was_defined_;  ///< anywhere; empty until it is asked for
  Progress progress_;
  std::optional<Result> result_;
};

}  // namespace thalweg::ipopt
