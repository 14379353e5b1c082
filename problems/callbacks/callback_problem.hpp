#pragma once

#include "core/problem.hpp"
#include "thalweg/callback_model.hpp"

namespace thalweg {

/// For indices that count from `first_index`.
Triplets counted_from_zero(Triplets triplets, Index first_index);

class CallbackProblem final : public Problem {
 public:
  /// The callbacks work in the memory of `home`, which must outlive this, or on the host if it is null.
  /// Throws an Error that names a missing function, a list of the wrong length, or an entry out of range.
  explicit CallbackProblem(CallbackModel model, Backend* home = nullptr);

  const ProblemData& data() const override { return model_.data; }
  const DerivativeStructure& structure() const override { return structure_; }
  std::unique_ptr<Evaluator> make_evaluator(Backend& backend) const override;

 private:
  CallbackModel model_;
  Backend* home_;
  DerivativeStructure structure_;
  Sparsity jacobian_sources_, hessian_sources_;  ///< a row lists the triplets that make up one entry
};

}  // namespace thalweg
