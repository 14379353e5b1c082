#pragma once

#include "interfaces/ipopt/multipliers.hpp"
#include "thalweg/callbacks.hpp"

namespace thalweg::ipopt {

/// Where a client wants a point. Any array may be null.
struct PointArrays {
  double *x = nullptr, *z_lower = nullptr, *z_upper = nullptr;
  double *constraints = nullptr, *y = nullptr;

  bool wants_variables() const { return x != nullptr || z_lower != nullptr || z_upper != nullptr; }
  bool wants_constraints() const { return constraints != nullptr || y != nullptr; }
};

/// Where a client wants the errors in the optimality conditions. Any array may be null.
struct ViolationArrays {
  double *below_lower = nullptr, *above_upper = nullptr;
  double *lower_products = nullptr, *upper_products = nullptr, *lagrangian_gradient = nullptr;
  double *constraints = nullptr, *constraint_products = nullptr;

  bool wants_variables() const {
    return below_lower != nullptr || above_upper != nullptr || lower_products != nullptr ||
           upper_products != nullptr || lagrangian_gradient != nullptr;
  }
  bool wants_constraints() const { return constraints != nullptr || constraint_products != nullptr; }
};

/// A point as Ipopt's clients see it, in the model's units or in those of its scales.
class CurrentIterate {
 public:
  CurrentIterate(const ProblemData& data, WarmStart point, std::vector<double> constraints, bool scaled)
      : data_(data), point_(std::move(point)), constraints_(std::move(constraints)), scaled_(scaled) {}

  void copy_to(const PointArrays& out) const;
  void copy_to(const ViolationArrays& out) const;

 private:
  double objective_scale() const { return scaled_ ? signed_objective_scale(data_) : 1; }
  double variable_scale(Index j) const;
  double constraint_scale(Index i) const;
  BoundMultipliers bound(Index j) const { return {data_, j, point_.z[j]}; }
  double product(double multiplier, double gap) const;

  const ProblemData& data_;
  WarmStart point_;
  std::vector<double> constraints_;
  bool scaled_;
};

}  // namespace thalweg::ipopt
