#include "problems/patterns/pattern_problem.hpp"

#include "problems/nonsmooth/kinks.hpp"
#include "problems/nonsmooth/smooth_models.hpp"
#include "problems/patterns/pattern_evaluator.hpp"
#include "problems/patterns/undefined_operation.hpp"

namespace thalweg {

std::string PatternProblem::undefined_operation(Index function, std::span<const double> x) const {
  return find_undefined_operation(
      *model_, function == the_objective ? PatternModel::objective : model_->constraint_sums()[function], x);
}

bool PatternProblem::step_into_domain(std::span<double> x, std::span<const double> sizes) const {
  return thalweg::step_into_domain(*model_, x, sizes);
}

std::unique_ptr<Problem> PatternProblem::without_kinks(std::span<const double> x) const {
  std::optional<PatternModel> smooth = replace_kinks(*model_, x);
  return smooth ? std::make_unique<PatternProblem>(std::move(*smooth)) : nullptr;
}

std::string PatternProblem::kink_at(std::span<const double> x, double closeness) const {
  return name_kink_at(*model_, x, closeness);
}

std::unique_ptr<Problem> PatternProblem::with_complements_penalised(std::span<const double> x,
                                                                    double weight) const {
  return std::make_unique<PatternProblem>(penalise_complements(*model_, x, weight));
}

void PatternProblem::set_parameter(const PatternModel::Slot& slot, double value) {
  const EvaluationPlan::PlacedPattern& placed = plan_.patterns[slot.instance.pattern];
  if (placed.runs.empty()) return;
  plan_.tapes.parameters[placed.placement.parameters + slot.parameter * placed.placement.stride +
                         placed.place_of(slot.instance.number)] = value;
}

std::unique_ptr<Evaluator> PatternProblem::make_evaluator(Backend& backend) const {
  return make_pattern_evaluator(backend, *model_, plan_);
}

}  // namespace thalweg
