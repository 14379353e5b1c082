#pragma once

#include "kernels/backend/array.hpp"
#include "problems/patterns/evaluation_plan.hpp"

namespace thalweg {

/// Does for a model's host functions what DeviceTapes does for its formulas: it fetches their arguments from
/// the workspace, and sends their results there. The model and the plan must outlive this.
class HostCalls {
 public:
  HostCalls(Backend& backend, const PatternModel& model, const EvaluationPlan& plan);

  void run_elements(int order, double* workspace, Index level = 0);
  void run_outer(int order, double* workspace);

 private:
  struct Function {
    const Pattern* pattern;
    const EvaluationPlan::PlacedPattern* placed;
    bool outer;
    Array<Index> positions;         ///< of the arguments, one instance after another
    std::vector<double> arguments;  ///< at the last point
  };
  struct Job {
    Index function;
    Tapes::Run run;
  };

  void find_values(const Job& job, double* workspace);
  void find_derivatives(const Function& function, int order, double* workspace);
  double call(const Function& function, Index place, HostFunction::Derivatives out);

  Backend& backend_;
  const Tapes& tapes_;
  std::vector<Function> functions_;
  std::vector<std::vector<Job>> levels_;
  std::vector<Job> outer_;
  Vector gathered_;
  std::vector<double> parameters_, results_;
};

}  // namespace thalweg
