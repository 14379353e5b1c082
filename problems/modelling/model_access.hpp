#pragma once

#include "problems/patterns/pattern_problem.hpp"
#include "thalweg/model.hpp"

namespace thalweg {

/// The library's way into the public Model.
struct ModelAccess {
  static Model wrap(PatternModel patterns);
  static PatternModel unwrap(Model model);

  /// Differentiates the model, unless that is done. The result is valid until the model gains a part.
  static const PatternProblem& problem(const Model& model);
};

}  // namespace thalweg
