#pragma once

#include "core/types.hpp"

// The few operations that a platform's own libraries do better than our kernels.

namespace thalweg {

/// Part of a matrix stored by column.
struct MatrixBlock {
  double* data;
  Index rows, columns, stride;
};

/// LAPACK and BLAS on the host; cuSOLVER and cuBLAS on a CUDA device.
class DenseOperations {
 public:
  virtual ~DenseOperations() = default;

  /// sytrf: the Bunch–Kaufman factorization of the lower triangle, with LAPACK's encoding of the pivots. A
  /// zero pivot is no error.
  virtual void factorize(const MatrixBlock& a, Index* pivots) = 0;
  /// sytrs: b = a⁻¹ b
  virtual void solve(const MatrixBlock& a, const Index* pivots, const MatrixBlock& b) = 0;
  /// gemm: c −= a b, or with `transpose`, c −= aᵀ b
  virtual void subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b,
                                const MatrixBlock& c) = 0;
};

/// cuSPARSE on a CUDA device.
class SparseProduct {
 public:
  struct Shape {
    Index rows, columns, entries;
    const Index* start;
    const Index* column;
  };

  virtual ~SparseProduct() = default;
  virtual void multiply(const double* values, const double* in, double* out) = 0;
};

}  // namespace thalweg
