#pragma once

#include "kernels/sparse/row_folder.hpp"
#include "linear_solvers/device_ldl/device_factor.hpp"
#include "linear_solvers/device_ldl/level_plan.hpp"

namespace thalweg {

/// Eliminates and solves with the thin columns on a back end, a level at a time.
class DeviceThinColumns {
 public:
  /// The plan must outlive this.
  DeviceThinColumns(Backend& backend, const SupernodalPlan& plan);

  Index levels() const { return plan_.columns.rows(); }

  void factorize(const DeviceFactor& factor);
  void forward(const DeviceFactor& factor);
  void backward(const DeviceFactor& factor);

 private:
  struct Sums {
    Sums(Backend& backend, const LevelledSums& host);
    const std::vector<Index>& cuts;
    RowFolder rows;
    Mirror<Position> targets;
    Mirror<Index> first, second, third;
  };

  template <class Terms>
  void subtract(Sums& sums, const Terms& terms, Index level, double* from);

  Backend& backend_;
  Index count_;
  ThinLevels plan_;
  Mirror<Index> columns_, start_, rows_;
  Sums updates_, substitutions_;
  Vector totals_;
};

}  // namespace thalweg
