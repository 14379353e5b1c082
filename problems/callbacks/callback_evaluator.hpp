#pragma once

#include "core/problem.hpp"
#include "thalweg/callback_model.hpp"

namespace thalweg {

/// A row of the sources lists the triplets that make up one entry of the structure. `home` is the back end
/// whose memory the callbacks use, or null for the host's. All must outlive the evaluator.
std::unique_ptr<Evaluator> make_callback_evaluator(Backend& backend, Backend* home,
                                                   const CallbackModel& model,
                                                   const Sparsity& jacobian_sources,
                                                   const Sparsity& hessian_sources);

}  // namespace thalweg
