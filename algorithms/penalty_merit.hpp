#pragma once

#include "algorithms/line_search.hpp"

namespace thalweg {

/// Armijo's rule, Chen and Goldfarb's (4.7), on their ℓ2-penalty function (1.6): Φ = φ + r ‖c − s‖.
class PenaltyMerit final : public Acceptance {
 public:
  /// `predicted_change` is that of Φ's linear model over a full step.
  PenaltyMerit(const Point& point, double mu, double penalty, double predicted_change)
      : mu_(mu), penalty_(penalty), reference_(merit(point)), predicted_change_(predicted_change) {}

  bool accepts(const Point& trial, double alpha) override {
    return decreases_enough(merit(trial) - reference_, alpha, predicted_change_, reference_);
  }

  double shortest_step() const override { return 1e-14; }

 private:
  double merit(const Point& point) const { return point.barrier_function(mu_) + penalty_ * point.infeasibility(); }

  double mu_, penalty_, reference_, predicted_change_;
};

}  // namespace thalweg
