#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "core/sparsity.hpp"
#include "core/types.hpp"
#include "thalweg/problem_data.hpp"

namespace thalweg {

class Backend;

/// Modelling formats write an absent bound as a huge number. That can only be one that points outwards, from
/// a range that reaches ordinary numbers: a lower bound of +10²⁰, and both sides of an equation, mean what
/// they say.
inline void drop_huge_bounds(double& lower, double& upper) {
  if (lower >= infinite_bound || upper <= -infinite_bound) return;
  if (lower <= -infinite_bound) lower = -infinity;
  if (upper >= infinite_bound) upper = infinity;
}

/// The nearest point within the bounds on the variables.
inline std::vector<double> within_bounds(const ProblemData& data, std::span<const double> x) {
  std::vector<double> inside(x.size());
  for (Index j = 0; j < size_of(inside); ++j)
    inside[j] = std::max(std::min(x[j], data.x_upper[j]), data.x_lower[j]);
  return inside;
}

/// By how much a value passes a bound b, over max(1, |b|).
inline double violation_of(double value, double lower, double upper) {
  const double passed = std::max(std::min(value, upper), lower);
  return std::abs(value - passed) / std::max(1.0, std::abs(passed));
}

/// A part of a Hessian that is kept as a graph, since multiplying it out would make it dense. It has
/// intermediate quantities s, each a function of x and of earlier ones. A change v of x changes them by
/// t = B v + L t, and the part is the quadratic form (v, t)ᵀ W (v, t). Both matrices have a row for each
/// quantity, and their columns are x and then s.
struct NestedStructure {
  Sparsity slopes;     ///< [B L]
  Sparsity curvature;  ///< the lower triangle of W, which is zero between variables
  /// Where each level of quantities begins, and the last ends. L links none within a level.
  std::vector<Index> levels{0};

  Index quantities() const { return slopes.rows(); }
};

/// Where the derivatives have entries. The Hessian of the Lagrangian is S + Uᵀ diag(d) U and a nested part: a
/// function of one long sum adds a row to U, where it would add a dense block to S.
struct DerivativeStructure {
  Sparsity jacobian;
  Sparsity hessian;   ///< the lower triangle of S
  Sparsity low_rank;  ///< U
  NestedStructure nested;
  bool linear_constraints = false;
  std::vector<bool> linear_rows;     ///< empty if that is not known
  bool quadratic_objective = false;  ///< of degree two at most
  bool has_hessian = true;           ///< otherwise the solver approximates it
};

/// Where Evaluator::hessian writes, in the order of DerivativeStructure.
struct HessianValues {
  double* sparse;
  double* low_rank;
  double* low_rank_weights;  ///< d
  double* slopes = nullptr;
  double* curvature = nullptr;
};

/// The constraint's value is zero while the variable is between its bounds. At the lower bound it may be
/// positive, and at the upper one negative.
struct Complement {
  Index constraint, variable;
};

/// Evaluates one problem on one back end, whose memory all pointers refer to. Values, first derivatives and
/// the Hessian are stages: each works at the point of the stage before it, which must stay where it is.
/// Undefined values come back as NaN or ±∞.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  /// Writes c(x), and begins f(x).
  virtual void evaluate(const double* x, double* constraints) = 0;
  /// f(x). On a GPU it costs a wait, unless there has been one since `evaluate`.
  virtual double objective() = 0;
  double values(const double* x, double* constraints) {
    evaluate(x, constraints);
    return objective();
  }
  /// A null `jacobian` is skipped.
  virtual void first_derivatives(double* gradient, double* jacobian) = 0;
  /// The Hessian of objective_weight · f + yᵀc.
  virtual void hessian(double objective_weight, const double* y, const HessianValues& out) = 0;
};

/// A nonlinear program. It does not change while it is solved, so several solves may share it.
class Problem {
 public:
  virtual ~Problem() = default;

  virtual const ProblemData& data() const = 0;
  virtual const DerivativeStructure& structure() const = 0;
  /// The evaluator must not outlive the problem or the back end.
  virtual std::unique_ptr<Evaluator> make_evaluator(Backend& backend) const = 0;

  static constexpr Index the_objective = -1;
  /// The operation that makes a constraint or the objective, or its gradient, undefined at x. Empty if
  /// unknown.
  virtual std::string undefined_operation(Index /*function*/, std::span<const double> /*x*/) const {
    return {};
  }
  /// Moves x towards the domains of the operations that are undefined there, each variable in proportion to
  /// the square of its size. Returns false if it knows no way.
  virtual bool step_into_domain(std::span<double> /*x*/, std::span<const double> /*sizes*/) const {
    return false;
  }

  // What is not smooth is solved through other problems. These have this one's variables and constraints
  // first, and then some of their own, which start where they fit x.

  /// An equivalent problem without those kinks that are in a convex position. Null if there are none.
  virtual std::unique_ptr<Problem> without_kinks(std::span<const double> /*x*/) const { return nullptr; }
  /// Names a kink or a jump that x lies on, to within a share of the variables' sizes. Empty if there is
  /// none.
  virtual std::string kink_at(std::span<const double> /*x*/, double /*closeness*/) const { return {}; }

  virtual std::span<const Complement> complements() const { return {}; }
  /// With no complements: their violation, times the weight, is part of the objective.
  virtual std::unique_ptr<Problem> with_complements_penalised(std::span<const double> /*x*/,
                                                              double /*weight*/) const {
    return nullptr;
  }
};

}  // namespace thalweg
