#pragma once

#include "problems/patterns/pattern_finder.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "thalweg/model.hpp"

namespace thalweg {

/// The library's way into the public Model.
struct ModelAccess {
  static Model wrap(PatternModel patterns);
  static PatternModel unwrap(Model model);

  /// Differentiates the model, unless that is done. The result is valid until the model gains a part.
  static const PatternProblem& problem(const Model& model);

  static const std::vector<double>& parameters(const Model& model);
  /// With a fixed variable for each parameter, after its own.
  static PatternModel with_parameters_as_variables(const Model& model);

  /// Writes a formula for the model, and returns its root.
  using Writer = std::function<NodeId(PatternFinder&)>;
  static void add_objective(Model& model, bool maximise, const Writer& write);
  static Index add_constraint(Model& model, double lower, double upper, std::string name,
                              const Writer& write);
  static void add_complement(Model& model, Complement pair);
  static Parameter parameter(Index number) { return Parameter(number); }

  /// A copy with the same derivatives, whose numbers may be set but which may not gain parts. It must not
  /// outlive the model.
  static Model copy(const Model& model);
  /// Gives such a copy the original's parameters, bounds and start again.
  static void restore_numbers(Model& copy, const Model& original);
};

}  // namespace thalweg
