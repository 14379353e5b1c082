#pragma once

#include <memory>

#include "algorithms/steps/line_search.hpp"
#include "algorithms/verdicts/monitor.hpp"
#include "core/departures.hpp"

namespace thalweg {

/// What every method works with.
struct MethodParts {
  MethodParts(Iterate& current, NewtonSteps& newton_steps, Monitor& judge, bool warm_start);

  Direction make_direction() { return {backend, form.n(), form.m()}; }

  bool departs(Departure departure) const { return thalweg::departs(options, departure); }

  /// For the papers that keep every gap · z in a box, and do not project the dual step onto it.
  StepRule::BoundMultipliers box_rule() const {
    return departs(Departure::projected_duals) ? StepRule::BoundMultipliers::in_box
                                               : StepRule::BoundMultipliers::in_strict_box;
  }

  /// Notes a step for the log. Returns whether there was one.
  bool record(const std::optional<StepTaken>& taken, double mu, StepKind kind = StepKind::newton);
  /// Takes `step` as far as the bounds allow, with no test. Returns false if the functions are undefined
  /// there.
  bool take_longest(const StepRule& rule, StepKind kind = StepKind::newton) {
    return record(search.take(step, step.primal_length(rule.boundary_fraction), rule), rule.mu, kind);
  }

  /// Calls attempt(δw) with a least δw of 0, and then ever larger ones, until it reports a step. A line
  /// search can fail on a direction that is barely one of descent, and a shift turns it towards the gradient.
  std::optional<Status> step_or_give_up(const std::function<bool(double)>& attempt);

  /// The status of a method that can find no step.
  Status give_up();

  /// How far the complementarity products are from mu, after a step of the multipliers if one is given.
  Centrality::Result centrality(double mu, const Direction* after = nullptr);

  /// The 2-norm of the barrier problem's optimality conditions. With μ = 0 they are those of the problem
  /// itself.
  double kkt_norm(double mu);

  /// μ need not fall below this.
  double least_mu() const { return std::max(monitor.least_mu(), mu_floor); }
  /// The μ to begin with: the method's own, or that which a warm start is centred for.
  double first_mu(double cold) const {
    return warm && form.bound_count() > 0 ? std::min(cold, iterate.mean_product()) : cold;
  }
  /// Starts y at its least-squares estimate. Like the next, it leaves a warm start's y alone.
  void estimate_multipliers();
  /// Starts each inequality's y at the value that its slack's multipliers imply, where the papers have one
  /// multiplier for both.
  void match_multipliers_to_slacks();
  /// Starts each slack at a distance of 1 from its bound.
  void start_slacks_at_one();

  Iterate& iterate;
  StandardForm& form;
  Backend& backend;
  const Options& options;
  Monitor& monitor;
  NewtonSteps& steps;
  LineSearch search;
  Direction step;
  StepReport report;
  bool warm;                 ///< the iterate comes with multipliers
  int negligible_steps = 0;  ///< in a row
  double mu_floor = 0;       ///< for the papers' experiments on a single barrier problem
};

/// A method is the body of the main loop. The loop itself, with the tests for the end, is run_method.
class Method {
 public:
  virtual ~Method() = default;

  /// Takes one step, or returns the status with which the solve should end.
  virtual std::optional<Status> iterate() = 0;
  /// May put another status in place of the one with which the solve is about to end.
  virtual Status reconsider(Status status) { return status; }
  /// The weight of the constraints in the method's merit function, if it has one.
  virtual double penalty() const { return 0; }
};

using MethodFactory = std::unique_ptr<Method> (*)(MethodParts&);

/// What a value of the option `method` stands for.
struct Plan {
  struct Successor {
    std::string_view name;
    MethodFactory make;
  };

  std::string_view name;
  MethodFactory first;
  FormSettings form;
  std::span<const Successor> successors;  ///< tried in turn when it fails
};

const Plan& plan_of(const Options& options);

/// How the method that the options name wants its problem prepared.
FormSettings form_settings(const Options& options);

}  // namespace thalweg
