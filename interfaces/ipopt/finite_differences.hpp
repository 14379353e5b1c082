#pragma once

#include "thalweg/callback_model.hpp"

// For programs that give no first derivatives. Each costs up to two evaluations for a variable.

namespace thalweg::ipopt {

void difference_gradient(CallbackModel& model);
/// Fills the entries that the model lists.
void difference_jacobian(CallbackModel& model);

}  // namespace thalweg::ipopt
