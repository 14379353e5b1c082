#pragma once

#include "algorithms/methods/method.hpp"

namespace thalweg {

/// Notices early that Newton's steps have no feasible point to go to. Then the multipliers grow without bound
/// while the infeasibility stays, and a filter would accept hundreds of such steps.
class DivergenceDetector {
 public:
  explicit DivergenceDetector(MethodParts& parts) : parts_(parts) {}

  /// To be asked once at each iterate.
  bool multipliers_diverge();
  void reset() { marked_infeasibility_ = infinity; }

 private:
  MethodParts& parts_;
  // As of the last time that the infeasibility halved.
  double marked_infeasibility_ = infinity, marked_multipliers_ = 0;
  int since_mark_ = 0;
};

}  // namespace thalweg
