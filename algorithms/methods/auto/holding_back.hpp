#pragma once

#include "algorithms/methods/method.hpp"

namespace thalweg {

/// Where a few components of a step would pass their bounds and so cut it short for all, holds those back and
/// lets the others go further.
class HoldingBack {
 public:
  explicit HoldingBack(MethodParts& parts) : parts_(parts) {}

  /// Works on the parts' step, with its factors, and changes it only for the better.
  void improve_step();

 private:
  void search_forces();

  MethodParts& parts_;
  int pause_ = 0, next_pause_ = 0;  ///< in short steps, after a search that has failed
};

}  // namespace thalweg
