#pragma once

#include <optional>

#include "kernels/sparse/nested_operator.hpp"

namespace thalweg {

/// Products with all the parts of a Hessian. The structure must outlive this.
class HessianOperator {
 public:
  HessianOperator(Backend& backend, const DerivativeStructure& structure);

  void multiply(const HessianValues& values, const double* in, double* out);

 private:
  Backend& backend_;
  Index n_, rank_;
  SparseOperator lower_, low_rank_;
  Array<Index> diagonal_;
  Vector work_, along_;
  std::optional<NestedOperator> nested_;
};

}  // namespace thalweg
