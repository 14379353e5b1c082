#pragma once

#include <functional>
#include <span>

#include "core/problem.hpp"

namespace thalweg {

/// Where a matrix has entries. They may come in any order, and repeated ones are summed. Indices start at 0.
struct Triplets {
  std::vector<Index> rows, columns;
  /// Every entry, row by row, in place of the lists. For a Hessian, every entry of the lower triangle.
  bool dense = false;
};

/// A problem given by functions that run on the host. Each returns false where it is undefined.
struct CallbackModel {
  using In = std::span<const double>;
  using Out = std::span<double>;

  ProblemData data;
  Triplets jacobian_entries;
  Triplets
      hessian_entries;  ///< an entry off the diagonal stands for both of its places, and may be in either

  std::function<bool(In x, double& objective)> objective;
  std::function<bool(In x, Out gradient)> gradient;
  std::function<bool(In x, Out constraints)> constraints;
  std::function<bool(In x, Out values)> jacobian;
  /// Of objective_weight · f + yᵀc. Without it, the solver approximates the Hessian.
  std::function<bool(In x, double objective_weight, In y, Out values)> hessian;
};

class CallbackProblem final : public Problem {
 public:
  /// Throws an Error that names a missing function, a list of the wrong length, or an entry out of range.
  explicit CallbackProblem(CallbackModel model);

  const ProblemData& data() const override { return model_.data; }
  const DerivativeStructure& structure() const override { return structure_; }
  std::unique_ptr<Evaluator> make_evaluator(Backend& backend) const override;

 private:
  class Staging;

  CallbackModel model_;
  DerivativeStructure structure_;
  std::vector<Index> jacobian_places_, hessian_places_;  ///< each triplet's place in the structure
};

}  // namespace thalweg
