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

  /// A copy with the same derivatives, whose numbers may be set but which may not gain parts. It must not
  /// outlive the model.
  static Model copy(const Model& model);
  /// Gives such a copy the original's parameters, bounds and start again.
  static void restore_numbers(Model& copy, const Model& original);
};

}  // namespace thalweg
