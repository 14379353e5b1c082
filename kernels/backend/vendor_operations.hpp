#pragma once

#include <cstddef>
#include <string>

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
  /// Returns false, having done nothing, if the library cannot take these arrays.
  virtual bool multiply(const double* values, const double* in, double* out) = 0;
};

/// Thrust on a CUDA device.
class KeySort {
 public:
  virtual ~KeySort() = default;

  /// As group_by_key in core/sparsity.hpp, which has `start` and `order` as its result. It sorts `keys`.
  virtual void group(Index* keys, Index count, Index key_count, Index* start, Index* order) = 0;
};

/// Kernels that are compiled at run time: by NVRTC on a CUDA device.
class NativeModule {
 public:
  virtual ~NativeModule() = default;

  /// Whether the kernels can be launched. Unless `patient`, it does not wait for the compiler.
  virtual bool is_ready(bool patient) = 0;
  /// Why they never will be, or nothing.
  virtual std::string failure() const = 0;
  /// Launches a kernel that has one parameter, of these bytes.
  virtual void launch(const std::string& name, Index blocks, Index threads, const void* argument,
                      std::size_t bytes) = 0;
};

}  // namespace thalweg
