#pragma once

#include <array>

#include "algorithms/steps/newton_steps.hpp"

namespace thalweg {

/// Chooses the barrier parameter μ. While the KKT error keeps falling, μ is free: each iteration takes it
/// from a predictor step. Otherwise it is held until the barrier problem is solved, which is what guarantees
/// convergence (Nocedal, Wächter and Waltz, 2009).
class BarrierRule {
 public:
  BarrierRule(const Iterate& iterate, bool adaptive, double first_mu);

  double mu() const { return mu_; }
  bool is_free() const { return free_; }

  /// Chooses the mode for a new iterate, and lowers a held μ whose barrier problem is solved. Returns whether
  /// the barrier function changes.
  bool update(double least_mu);
  /// Sets a free μ by how far the step that aims at μ = 0 gets (Mehrotra, 1992).
  void choose_from(const Direction& predictor, bool nonconvex);
  /// After a step that needed a shift, raises a μ that is far below what the objective still gains for each
  /// bound. Such a μ lets the iterate hug the bounds, and find one active bound in each step. Returns whether
  /// it did.
  bool raise_for(double gain);
  /// Holds μ, since steps are failing.
  void hold();
  /// Lowers μ although its barrier problem is unsolved. Returns false if it is at its least.
  bool lower();

 private:
  double kkt_error() const;
  bool made_progress() const;
  void remember_error();

  const Iterate& iterate_;
  bool adaptive_, free_;
  int raises_left_ = 10;  ///< of a held μ, which must fall in the end
  double floor_ = 0;      ///< of a free μ, in a step that needs a shift
  double mu_, least_mu_ = 0, largest_mu_ = infinity;
  std::array<double, 4> recent_errors_;
  std::size_t remembered_ = 0;
};

}  // namespace thalweg
