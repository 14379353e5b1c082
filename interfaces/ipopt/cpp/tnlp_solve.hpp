#pragma once

#include <memory>

#include "interfaces/ipopt/client_solve.hpp"
#include "interfaces/ipopt/include/IpTNLP.hpp"

namespace thalweg::ipopt {

/// One solve of a TNLP. Once it is over it no longer uses the TNLP, and may outlive it.
class TnlpSolve : public std::enable_shared_from_this<TnlpSolve> {
 public:
  struct Evaluations {
    Index objective = 0, constraints = 0, gradient = 0, jacobian = 0, hessian = 0;
  };
  struct Seconds {
    double cpu = 0, system = 0, wall = 0;
  };

  /// Asks the TNLP for its model. Throws INVALID_TNLP if it refuses.
  TnlpSolve(Ipopt::TNLP& tnlp, Settings& settings);
  TnlpSolve(const TnlpSolve&) = delete;
  TnlpSolve& operator=(const TnlpSolve&) = delete;

  /// Ends with finalize_solution.
  Ipopt::ApplicationReturnStatus run(Solver& solver, Journal& journal);

  const ClientSolve& state() const { return solve_; }
  double tolerance() const { return tolerance_; }
  const Evaluations& evaluations() const { return evaluations_; }
  const Seconds& seconds() const { return seconds_; }

 private:
  struct Metadata {
    Ipopt::TNLP::StringMetaDataMapType strings;
    Ipopt::TNLP::IntegerMetaDataMapType integers;
    Ipopt::TNLP::NumericMetaDataMapType numbers;

    std::vector<std::string> names() const;
  };

  Client ask_for_model(const Settings& settings);
  UserScales ask_for_scales(Index n, Index m);
  static ClientFunctions functions(Index jacobian_entries, Index hessian_entries, Index first_index);

  Ipopt::TNLP& tnlp_;
  double tolerance_;
  Evaluations evaluations_;
  Seconds seconds_;
  Metadata of_variables_, of_constraints_;
  ClientSolve solve_;  ///< last, since making it uses the others
};

}  // namespace thalweg::ipopt
