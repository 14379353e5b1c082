#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "thalweg/callback_model.hpp"
#include "thalweg/options.hpp"

namespace thalweg {

/// An entry of a derivative that disagrees with finite differences.
struct WrongDerivative {
  enum class Of : std::uint8_t { gradient, jacobian, hessian };

  Of of;
  Index row, column;  ///< the row is 0 for the gradient, and at least the column for the Hessian
  double given, estimated;
  std::string message;  ///< all of this, with the model's names, and whether the triplets lack the entry
};

/// Compares the derivatives with central differences at a point near the model's start, inside its bounds.
/// It takes two evaluations for each variable, so use a small instance. The Hessian is checked only if the
/// first derivatives pass. `tolerance` is relative. Throws an Error if the model is undefined there.
THALWEG_API std::vector<WrongDerivative> check_derivatives(const CallbackModel& model,
                                                           double tolerance = 1e-5,
                                                           const Options& options = {});

}  // namespace thalweg
