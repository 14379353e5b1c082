#pragma once

#include "core/problem.hpp"
#include "problems/patterns/evaluation_plan.hpp"
#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

/// A pattern model, differentiated and ready to be evaluated on any back end.
class PatternProblem final : public Problem {
 public:
  /// Up to this many variables, a dense block in the Hessian costs less than a row in the KKT matrix.
  static constexpr Index default_longest_expanded_sum = 48;

  explicit PatternProblem(PatternModel model, Index longest_expanded_sum = default_longest_expanded_sum)
      : PatternProblem(std::make_shared<PatternModel>(std::move(model)), longest_expanded_sum) {}
  /// The owner may change the model's bounds and start between solves.
  explicit PatternProblem(std::shared_ptr<const PatternModel> model,
                          Index longest_expanded_sum = default_longest_expanded_sum)
      : model_(std::move(model)), plan_(plan_evaluation(*model_, longest_expanded_sum)) {}
  /// For a copy of the other's model.
  PatternProblem(const PatternProblem& other, std::shared_ptr<const PatternModel> model)
      : model_(std::move(model)), plan_(other.plan_) {}

  const ProblemData& data() const override { return model_->data(); }
  const DerivativeStructure& structure() const override { return plan_.structure; }
  std::unique_ptr<Evaluator> make_evaluator(Backend& backend) const override;

  std::string undefined_operation(Index function, std::span<const double> x) const override;
  bool step_into_domain(std::span<double> x, std::span<const double> sizes) const override;

  std::unique_ptr<Problem> without_kinks(std::span<const double> x) const override;
  std::string kink_at(std::span<const double> x, double closeness) const override;
  std::span<const Complement> complements() const override { return model_->complements(); }
  std::unique_ptr<Problem> with_complements_penalised(std::span<const double> x,
                                                      double weight) const override;

  /// Follows a change that the model's owner has made to an adjustable pattern.
  void set_parameter(const PatternModel::Slot& slot, double value);

  const PatternModel& model() const { return *model_; }
  const EvaluationPlan& plan() const { return plan_; }

 private:
  std::shared_ptr<const PatternModel> model_;
  EvaluationPlan plan_;
};

}  // namespace thalweg
