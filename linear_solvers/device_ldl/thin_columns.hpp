#pragma once

#include "kernels/sparse/grouping.hpp"
#include "kernels/sparse/row_folder.hpp"
#include "kernels/thin_kernels.hpp"
#include "linear_solvers/device_ldl/device_factor.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// Eliminates and solves with the thin columns on a back end. They form small subtrees, all of which are one
/// launch. Their terms are gathered by target, which needs no atomics and fixes the order of every sum.
class DeviceThinColumns {
 public:
  /// The plan must outlive this.
  DeviceThinColumns(Backend& backend, const SupernodalPlan& plan);

  void factorize(const DeviceFactor& factor);
  void forward(const DeviceFactor& factor);
  void backward(const DeviceFactor& factor);

 private:
  struct Layout;
  class Terms;

  /// Terms to be subtracted from targets, by the step at which each target is needed. One more step holds the
  /// targets in supernodes.
  struct Sums {
    Sums(Backend& backend, const Terms& terms);
    StepSums in_steps() const { return {first_target.data(), targets.data(), rows.start()}; }

    Grouping by_target;
    Index in_subtrees, count;  ///< of the targets
    RowFolder rows;
    Array<Index> first_target;
    Array<Position> targets;
    Array<Index> first, second, third;  ///< where each term's factors are
  };

  DeviceThinColumns(Backend& backend, const SupernodalPlan& plan, const Layout& layout);
  ThinSteps steps() const {
    return {first_step_.data(), first_column_.data(), columns_.data(), start_.data()};
  }
  template <class Products>
  void pass_to_supernodes(Sums& sums, const Products& products, double* to);

  Backend& backend_;
  Index count_, bunches_;
  double entries_;
  Array<Index> first_step_, first_column_, columns_;
  Mirror<Index> start_, rows_;
  Sums updates_;        ///< L[first] · L[second] · D[third]
  Sums substitutions_;  ///< L[first] · x[second]
  Vector totals_;
};

}  // namespace thalweg
