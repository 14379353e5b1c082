// Root finding, for equations with no objective. A barrier would have nothing to trade against, and would
// only drag the iterate from a good start towards the middle of the bounds.
//
//   repeat
//     measure each equation against the size T of its own terms: r = g / T
//     compute Newton's step A Δv = −g, and stop each variable short of its own bounds
//     shorten the step until ‖r‖ falls, or the next correction with the same A is shorter: first to where
//     it meets no bound, and then by halves
//     if that fails, do the same with the minimiser of ‖r + A Δv / T‖² + ‖r‖² ‖Δv / d‖²
//
// An equation whose terms all shrink together is no nearer to holding in r, which keeps the iterate from
// roots at infinity. The test on the next correction is Deuflhard's natural monotonicity. The second step is
// Levenberg and Marquardt's, where d is the distance to the bound that descent leads to (Coleman and Li's
// scaling): where a bound stops one variable, the others make up for it. The cautious form is for a
// system whose trouble is its bounds. It takes Newton's step only if no bound is in its way, and gives up if
// that step fails.

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

constexpr double shortest_step = 0.01;
constexpr double boundary_fraction = 0.99;
constexpr double sufficient_fall = 1e-4;
/// A variable with no bound in its way is damped as if one were this many times its size away.
constexpr double free_reach = 10;
/// Iterations in which the residual must halve. An interior-point method does better with a harder system.
constexpr int patience = 10;

class RootFinding final : public Method {
 public:
  RootFinding(MethodParts& parts, bool cautious)
      : parts_(parts),
        cautious_(cautious),
        form_(parts.form),
        backend_(parts.backend),
        correction_(parts.make_direction()),
        sizes_(backend_, form_.m()),
        squared_sizes_(backend_, form_.m()) {}

  std::optional<Status> iterate() override {
    // A root that the monitor has not accepted shows an objective after all.
    if (parts_.monitor.current().infeasibility <= parts_.options.tol && !parts_.monitor.is_refining())
      return Status::stalled;
    measure_equations();
    if (is_stagnant()) return Status::stalled;
    const bool newton = parts_.steps.compute_root_step(parts_.step) &&
                        (!cautious_ || parts_.step.primal_length(boundary_fraction) == 1);
    if (newton && search(true)) return std::nullopt;
    if (newton && cautious_) return Status::stalled;
    if (compute_damped_step() && search(false)) return std::nullopt;
    return Status::stalled;
  }

 private:
  void measure_equations() {
    const Point& point = parts_.iterate.point();
    form_.sum_terms(point.v.data(), sizes_.data());
    backend_.for_each(form_.m(), EquationSizes{sizes_.data(), squared_sizes_.data(),
                                               point.v.data() + form_.n(), point.residual.data(),
                                               form_.units().data() + form_.n(), least_share_of_unit});
    residual_ = relative_residual(point);
  }

  double relative_residual(const Point& point) {
    return backend_.reduce(form_.m(), RelativeNorms{point.residual.data(), sizes_.data(), sizes_.data()})
        .l2();
  }

  /// Far from a root the terms fall with the residual, so progress in either measure counts.
  bool is_stagnant() {
    const double absolute = parts_.iterate.point().infeasibility();
    if (absolute <= absolute_milestone_ / 2 || residual_ <= relative_milestone_ / 2) {
      absolute_milestone_ = std::min(absolute_milestone_, absolute);
      relative_milestone_ = std::min(relative_milestone_, residual_);
      since_milestone_ = 0;
    }
    return ++since_milestone_ > patience;
  }

  bool compute_damped_step() {
    const Point& point = parts_.iterate.point();
    double* weighted = correction_.y.data();
    double* slopes = correction_.v.data();
    backend_.for_each(form_.m(), Divide{weighted, 1, point.residual.data(), squared_sizes_.data()});
    form_.multiply_jacobian_transposed(weighted, slopes);
    backend_.for_each(form_.m(), Scale{slopes + form_.n(), -1, weighted});
    backend_.for_each(form_.size(), DampingByRoom{slopes, form_.box(), point.v.data(), form_.units().data(),
                                                  residual_ * residual_, free_reach});
    return parts_.steps.compute_damped_root_step(correction_.v, squared_sizes_, parts_.step);
  }

  /// Each component counts relative to its variable's size.
  double length_of(const Direction& step) {
    const RelativeNorms norms{step.v.data(), parts_.iterate.point().v.data(), form_.units().data()};
    return backend_.reduce(form_.n(), norms).l2();
  }

  bool search(bool newton) {
    Iterate& iterate = parts_.iterate;
    const double length = length_of(parts_.step);
    // Near a root that lies on a bound, the fraction tends to 1.
    const double fraction = std::max(boundary_fraction, 1 - length);
    // A step that bounds bend has left the path to Newton's root, and halving it may leave it bent.
    const auto shortened = [&](double lambda) {
      const double unbent = newton && lambda == 1 ? parts_.step.primal_length(fraction) : 1;
      return unbent >= shortest_step ? std::min(lambda / 2, unbent) : lambda / 2;
    };
    int trials = 1;
    for (double lambda = 1; lambda >= shortest_step; lambda = shortened(lambda), ++trials) {
      if (!iterate.try_clipped_step(parts_.step.v, lambda, fraction)) continue;
      const bool nearer = relative_residual(iterate.trial()) <= (1 - sufficient_fall * lambda) * residual_ ||
                          (newton && parts_.steps.solve_for_feasibility(iterate.trial(), correction_) &&
                           length_of(correction_) <= (1 - lambda / 4) * length);
      if (nearer && iterate.accept_trial())
        return parts_.record(StepTaken{lambda, 0, trials}, 0,
                             newton ? StepKind::newton : StepKind::damped_root);
    }
    iterate.reevaluate();
    return false;
  }

  MethodParts& parts_;
  bool cautious_;
  StandardForm& form_;
  Backend& backend_;
  Direction correction_;
  Vector sizes_, squared_sizes_;  ///< T
  double residual_ = 0;           ///< ‖r‖
  double absolute_milestone_ = infinity, relative_milestone_ = infinity;
  int since_milestone_ = 0;
};

}  // namespace

std::unique_ptr<Method> make_root_finding(MethodParts& parts) {
  return std::make_unique<RootFinding>(parts, false);
}

std::unique_ptr<Method> make_cautious_root_finding(MethodParts& parts) {
  return std::make_unique<RootFinding>(parts, true);
}

}  // namespace thalweg
