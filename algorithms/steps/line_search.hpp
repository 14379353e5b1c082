#pragma once

#include <functional>
#include <optional>

#include "algorithms/steps/newton_steps.hpp"

namespace thalweg {

/// Judges the trial points of one line search.
class Acceptance {
 public:
  virtual ~Acceptance() = default;

  virtual bool accepts(const Point& trial, double alpha) = 0;
  /// Shorter steps are not worth trying.
  virtual double shortest_step() const { return 1e-14; }
};

/// a ≤ b, up to the rounding error in a quantity of this size.
inline bool at_most(double a, double b, double size) {
  return a - b <= 10 * machine_epsilon * std::abs(size);
}

/// A change that the rounding errors of a long sum of this size can make.
inline double noise_of(double size) { return 1e-11 * std::abs(size); }

/// Armijo's rule, for a function of this size. A predicted change that the function's rounding errors would
/// drown cannot be checked, so then only a rise above those errors is refused.
inline bool decreases_enough(double change, double alpha, double slope, double fraction, double size) {
  const double noise = noise_of(size);
  return std::abs(slope) <= noise ? change <= noise
                                  : at_most(change, fraction * alpha * std::min(slope, 0.0), size);
}

/// Armijo's rule on a merit function.
class Armijo final : public Acceptance {
 public:
  using Merit = std::function<double(const Point&)>;

  Armijo(Merit merit, const Point& from, double slope, double fraction)
      : merit_(std::move(merit)), reference_(merit_(from)), slope_(slope), fraction_(fraction) {}

  bool accepts(const Point& trial, double alpha) override {
    return decreases_enough(merit_(trial) - reference_, alpha, slope_, fraction_, reference_);
  }

 private:
  Merit merit_;
  double reference_, slope_, fraction_;
};

/// The merit function φ + r ‖g‖ of Chen and Goldfarb's (1.6) and of Liu and Sun's (3.6).
inline Armijo::Merit l2_penalty(double mu, double penalty) {
  return [=](const Point& point) { return point.barrier_function(mu) + penalty * point.infeasibility(); };
}

/// How a method turns a direction into a step.
struct StepRule {
  enum class BoundMultipliers : std::uint8_t {
    to_boundary,    ///< as far as the boundary fraction allows
    in_box,         ///< as far as `limits` allow them all to go
    in_strict_box,  ///< the same, but one that is outside them and heads further out stops the others
    clipped,        ///< all the way, each then clipped to `limits`
    with_primal,
    frozen,
  };
  enum class Multipliers : std::uint8_t { with_primal, with_bounds, full, frozen };

  /// With both of step_repairs.hpp. Four corrections are Wächter and Biegler's number.
  static StepRule with_repairs(double mu) { return {.mu = mu, .corrections = 4, .lengthening = true}; }

  double mu;
  double boundary_fraction = std::max(0.99, 1 - mu);  ///< the share of the way to a bound that a step may go
  double shrink = 0.5;
  int corrections = 0;       ///< second-order corrections to try when the first trial fails
  bool lengthening = false;  ///< a full step may be lengthened
  BoundMultipliers z = BoundMultipliers::to_boundary;
  Multipliers y = Multipliers::with_primal;
  ProductLimits limits{.low = 1e-10 * mu, .high = 1e10 * mu};
};

struct StepTaken {
  double primal = 0, dual = 0;
  int trials = 0;
  bool corrected = false;
};

/// Moves the iterate along directions. A trial point where a function or a derivative is undefined is
/// rejected like any other. A call that returns nothing leaves the iterate where it was.
class LineSearch {
 public:
  LineSearch(Iterate& iterate, NewtonSteps& steps);

  /// Backtracks from the longest step that the bounds allow.
  std::optional<StepTaken> search(const Direction& step, const StepRule& rule, Acceptance& acceptance);

  /// Takes a step of this length if `approve` passes the trial point.
  std::optional<StepTaken> take(const Direction& step, double alpha, const StepRule& rule,
                                const std::function<bool(const Point&)>& approve = {});

  /// Takes a step of this length, and undoes it unless `keep` passes the new iterate with its multipliers.
  std::optional<StepTaken> take_on_probation(const Direction& step, double alpha, const StepRule& rule,
                                             const std::function<bool()>& keep);

  /// Room for any use between two calls.
  Direction& spare() { return spare_; }

 private:
  double bound_multiplier_length(const Direction& step, double alpha, const StepRule& rule);
  std::optional<StepTaken> accept(const Direction& step, double alpha, const StepRule& rule);

  Iterate& iterate_;
  NewtonSteps& steps_;
  Direction spare_;  ///< a corrected step, or the iterate to go back to
};

}  // namespace thalweg
