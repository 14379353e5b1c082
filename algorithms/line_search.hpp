#pragma once

#include <optional>

#include "algorithms/newton_steps.hpp"
#include "core/tune.hpp"

namespace thalweg {

/// Judges the trial points of one line search.
class Acceptance {
 public:
  virtual ~Acceptance() = default;

  virtual bool accepts(const Point& trial, double alpha) = 0;
  /// Shorter steps are not worth trying.
  virtual double shortest_step() const = 0;
};

/// a ≤ b, up to the rounding error in a quantity of this size.
inline bool at_most(double a, double b, double size) { return a - b <= 10 * machine_epsilon * std::abs(size); }

/// Armijo's rule for a function of this size. A predicted change that the function's rounding errors would
/// drown cannot be checked, so then only a rise above those errors is refused.
inline bool decreases_enough(double change, double alpha, double slope, double size) {
  constexpr double armijo_fraction = 1e-8;
  const double noise = TUNE(fnoise, 1e-11) * std::abs(size);
  return std::abs(slope) <= noise ? change <= noise : at_most(change, armijo_fraction * alpha * std::min(slope, 0.0), size);
}

struct StepTaken {
  double primal = 0, dual = 0;
  int trials = 0;
  bool corrected = false;
};

/// Backtracks from the longest step that the bounds allow. A trial point where a function or a derivative is
/// undefined is rejected like any other.
class LineSearch {
 public:
  LineSearch(Iterate& iterate, NewtonSteps& steps);

  /// Moves the iterate, or leaves it where it is and returns nothing.
  std::optional<StepTaken> search(const Direction& step, double mu, Acceptance& acceptance);

  /// Takes the longest step unjudged, if the functions are defined there.
  std::optional<StepTaken> take_longest(const Direction& step, double mu);

  /// The share of the distance to a bound that a step may cover.
  static double boundary_fraction(double mu) { return std::max(0.99, 1 - mu); }

 private:
  std::optional<StepTaken> accept(const Direction& step, double alpha, double mu);
  double extend(const Direction& step, double mu, Acceptance& acceptance);
  std::optional<StepTaken> try_corrections(const Direction& step, double alpha, double mu, Acceptance& acceptance);

  Iterate& iterate_;
  NewtonSteps& steps_;
  Direction corrected_;
};

}  // namespace thalweg
