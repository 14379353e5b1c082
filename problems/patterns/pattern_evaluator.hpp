#pragma once

#include "problems/patterns/evaluation_plan.hpp"

namespace thalweg {

/// Carries out the model's plan on a back end. All three must outlive it.
std::unique_ptr<Evaluator> make_pattern_evaluator(Backend& backend, const PatternModel& model,
                                                  const EvaluationPlan& plan);

}  // namespace thalweg
