#pragma once

#include <cstddef>
#include <memory>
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

/// Kernels that were compiled at run time. It must not outlive its back end.
class NativeKernels {
 public:
  virtual ~NativeKernels() = default;

  /// Throws an Error if there is none of this name.
  virtual const void* find(const std::string& name) = 0;
  /// For a kernel that has one parameter, of these bytes.
  virtual void launch(const void* kernel, Index blocks, Index threads, const void* argument,
                      std::size_t bytes) = 0;
};

/// NVRTC on a CUDA device. Each function throws an Error if it fails.
class KernelCompiler {
 public:
  virtual ~KernelCompiler() = default;

  /// All that decides an image besides its source: the compiler's version, its flags and the architecture.
  virtual std::string target() const = 0;
  /// Turns CUDA C++ into an image. It may run on any thread, while the back end is in use.
  virtual std::string compile(const std::string& source) const = 0;
  virtual std::unique_ptr<NativeKernels> load(std::string image) = 0;
};

}  // namespace thalweg
