#pragma once

#include "kernels/backend/array.hpp"
#include "linear_solvers/device_ldl/device_factor.hpp"
#include "linear_solvers/device_ldl/level_plan.hpp"

namespace thalweg {

/// Eliminates and solves with the supernodes on a back end, by the multifrontal method, a level at a time.
///
/// A wide front [A₁₁ A₂₁ᵀ; A₂₁ A₂₂] takes its whole diagonal block as one pivot: the dense library factorizes
/// A₁₁, the panel keeps A₂₁ as it is, and the update is A₂₂ − A₂₁ A₁₁⁻¹ A₂₁ᵀ.
class DeviceFronts {
 public:
  /// The plan must outlive this.
  DeviceFronts(Backend& backend, const SupernodalPlan& plan);

  Index levels() const { return size_of(plan_.levels); }

  void factorize(const DeviceFactor& factor);
  void forward(const DeviceFactor& factor);
  void backward(const DeviceFactor& factor);

 private:
  using Level = FrontLevels::Level;

  /// The fronts of a level that have a step at one column.
  struct Batch {
    const Front* fronts;
    Index count, row_count;
  };

  Batch batch(const Level& level, Index column) const;
  FrontRows rows_of(const Level& level) const;
  Index row_count(Index first_front, Index end_front) const;
  Index batched_width(const Level& level) const;

  void factorize_batched(const Level& level, const DeviceFactor& factor);
  void factorize_wide(const Front& front, const DeviceFactor& factor);
  void apply_wide_inverse(const Front& front, const DeviceFactor& factor, const MatrixBlock& to);
  void subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b, const MatrixBlock& c);

  Backend& backend_;
  std::unique_ptr<DenseOperations> dense_;
  FrontLevels plan_;
  Mirror<Front> fronts_;
  Mirror<Index> front_of_row_, child_start_, child_rows_, rows_, rows_in_parent_;
  Vector updates_, vectors_, solved_panel_;
  Array<Index> interchanges_;
};

}  // namespace thalweg
