#pragma once

#include "algorithms/form/iterate.hpp"

namespace thalweg {

/// Evidence of infeasibility, in the model's units, and the parts of it that weigh most, heaviest first.
struct ConflictReport {
  Conflict multipliers;
  std::vector<Index> constraints, bounded_variables;
};

/// Studies the violation ‖e‖ at the iterate, where e is by how much each scaled constraint passes its bounds.
class Violation {
 public:
  explicit Violation(Iterate& iterate);

  /// The stationarity error of ‖e‖, as a function to minimise. It is ∞ where the norm's linear model falls
  /// noticeably nearby.
  double stationarity();

  /// At a stationary point, e is a set of multipliers that prove the conflict (Chen and Goldfarb's
  /// Theorem 4.2).
  ConflictReport report();

  /// Whether eᵀc is convex at the iterate, at a distance to either side of it, and at the start. A stationary
  /// point is then no saddle, and there is no sign of a better one elsewhere.
  bool conflict_is_convex();

  /// Tries moves of the conflict's variables with various signs. If one lowers ‖e‖, the iterate follows it
  /// for as long as it does, and this returns true.
  bool descend();

  /// Moves each variable by an irregular share of its size. A descent method comes back from there to a
  /// minimum, but not to a saddle or a maximum, however flat. Returns false if the functions are undefined
  /// there.
  bool displace();

 private:
  double measure();
  std::vector<double> displaced(double direction) const;
  std::vector<double> significant_excess();
  void move_to_trial();
  bool move_trial_to(std::span<const double> x);

  Iterate& iterate_;
  StandardForm& form_;
  Backend& backend_;
  Vector excess_, slopes_;  ///< e and Jᵀe
};

}  // namespace thalweg
