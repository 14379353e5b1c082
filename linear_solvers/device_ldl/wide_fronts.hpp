#pragma once

#include "kernels/backend/array.hpp"
#include "kernels/tiles.hpp"
#include "linear_solvers/device_ldl/device_factor.hpp"

namespace thalweg {

/// A wide front [A₁₁ A₂₁ᵀ; A₂₁ A₂₂] takes its whole diagonal block as one pivot: the dense library factorizes
/// A₁₁, the panel keeps A₂₁ as it is, and the update is A₂₂ − A₂₁ A₁₁⁻¹ A₂₁ᵀ.
class WideFronts {
 public:
  /// `fronts` are all of them, and the back end has a dense library.
  WideFronts(Backend& backend, std::span<const Front> fronts);

  void factorize(const Front& front, const DeviceFactor& factor, double* updates);
  /// `own` is the front's vector, which has been assembled.
  void forward(const Front& front, const DeviceFactor& factor, double* own);
  /// `rows` are the columns of L that its rows below belong to.
  void backward(const Front& front, const DeviceFactor& factor, double* own, const Index* rows);

 private:
  void apply_inverse(const Front& front, const DeviceFactor& factor, const MatrixBlock& to);
  void subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b, const MatrixBlock& c);

  Backend& backend_;
  std::unique_ptr<DenseOperations> dense_;
  Vector solved_panel_;
  Array<Index> interchanges_;
};

}  // namespace thalweg
