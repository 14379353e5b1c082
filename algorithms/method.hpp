#pragma once

#include <memory>

#include "algorithms/line_search.hpp"
#include "algorithms/monitor.hpp"

namespace thalweg {

/// What every method works with.
struct MethodParts {
  MethodParts(Iterate& current, Monitor& judge, bool warm_start);

  Direction make_direction() { return {backend, form.n(), form.m()}; }

  /// Notes a step for the log. Returns whether there was one.
  bool record(const std::optional<StepTaken>& taken, double mu, char kind = ' ');

  /// Calls attempt(δw) with a least δw of 0, and then ever larger ones, until it reports a step. A line
  /// search can fail on a direction that is barely one of descent, and a shift turns it towards the gradient.
  std::optional<Status> step_or_give_up(const std::function<bool(double)>& attempt);

  /// The status of a method that can find no step.
  Status give_up();

  /// How far the complementarity products are from mu, after a step of the multipliers if one is given.
  Centrality::Result centrality(double mu, const Direction* after = nullptr);

  /// The μ to begin with: the method's own, or that which a warm start is centred for.
  double first_mu(double cold) const {
    return warm && form.bound_count() > 0 ? std::min(cold, iterate.mean_product()) : cold;
  }
  /// Starts y at its least-squares estimate. Like the next, it leaves a warm start's y alone.
  void estimate_multipliers();
  /// Starts each inequality's y at the value that its slack's multipliers imply, where the papers have one
  /// multiplier for both.
  void match_multipliers_to_slacks();

  Iterate& iterate;
  StandardForm& form;
  Backend& backend;
  const Options& options;
  Monitor& monitor;
  NewtonSteps steps;
  LineSearch search;
  Direction step;
  StepReport report;
  bool warm;                 ///< the iterate comes with multipliers
  int negligible_steps = 0;  ///< in a row
};

/// A method is the body of the main loop. The loop itself, with the tests for the end, is run_method.
class Method {
 public:
  virtual ~Method() = default;

  /// Takes one step, or returns the status with which the solve should end.
  virtual std::optional<Status> iterate() = 0;
  /// Has the last word on a solve that is about to end. Returns nothing if it has moved the iterate to go on.
  virtual std::optional<Status> reconsider(Status status) { return status; }
};

/// How the method that the options name wants its problem prepared.
FormSettings form_settings(const Options& options);

/// Runs the method that the options name, and returns why it stopped.
Status run_method(Iterate& iterate, Monitor& monitor, bool warm_start);

}  // namespace thalweg
