#pragma once

#include "core/problem.hpp"
#include "kernels/sparse/sparse_operator.hpp"

namespace thalweg {

/// Products with a Hessian S + Uᵀ diag(d) U. The structure must outlive this.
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
};

}  // namespace thalweg
