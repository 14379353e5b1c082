#include "algorithms/newton_steps.hpp"

#include "core/tune.hpp"

namespace thalweg {
namespace {

int expected_factorizations(const StandardForm& form) {
  if (form.bound_count() > 0) return 15;
  return form.has_constant_derivatives() ? 1 : 6;
}

}  // namespace

NewtonSteps::NewtonSteps(Iterate& iterate)
    : iterate_(iterate),
      form_(iterate.form()),
      backend_(form_.context().backend),
      system_(form_.context(), form_.problem().structure(), form_.fixed(), expected_factorizations(form_)),
      correction_(system_),
      barrier_(backend_, form_.size()),
      rhs_(backend_, form_.size()),
      constraint_rhs_(backend_, form_.m()),
      corrected_residual_(backend_, form_.m()) {}

void NewtonSteps::form_rhs(const Centering& centering, const Vector& residual) {
  backend_.for_each(form_.size(), NewtonRhs{rhs_.data(), form_.box(), centering, iterate_.point().v.data(), iterate_.zl.data(),
                                            iterate_.zu.data(), iterate_.lagrangian_gradient().data()});
  backend_.for_each(form_.m(), Combine{constraint_rhs_.data(), -1, residual.data(), penalty_shift_, iterate_.y.data()});
}

void NewtonSteps::complete(const Centering& centering, Direction& step) {
  step.centering = centering;
  const StepToBoundary measure{step.zl.data(), step.zu.data(), form_.box(), centering, iterate_.point().v.data(),
                               iterate_.zl.data(), iterate_.zu.data(), form_.gradient().data(), step.v.data()};
  std::tie(step.measures, step.y_norms) = backend_.reduce_all(Over{form_.size(), measure}, Over{form_.m(), Norms{step.y.data()}});
}

/// The shift of (2.3) with a very large r. It leaves an ordinary step as it is, and keeps Δy finite where the
/// constraints are nearly dependent. One plain step solves linear equations, so those get none.
double NewtonSteps::proximal_shift() const {
  if (form_.problem().structure().linear_constraints && form_.bound_count() == 0) return 0;
  return iterate_.point().infeasibility() / std::max(TUNE(rnewton, 1e8), TUNE(rny, 100) * iterate_.multiplier_norm());
}

bool NewtonSteps::compute(const Request& request, const Centering& centering, Direction& step) {
  const Point& point = iterate_.point();
  form_.evaluate_hessian(iterate_.y.data());
  backend_.for_each(form_.size(),
                    BarrierDiagonal{barrier_.data(), form_.box(), point.v.data(), iterate_.zl.data(), iterate_.zu.data()});
  penalty_shift_ = point.infeasibility() / request.penalty;
  form_rhs(centering, point.residual);
  if (!correction_.factorize_and_solve({form_.derivatives(), barrier_.data(), {request.least_primal_shift, request.penalty < infinity ? penalty_shift_ : proximal_shift()}, rhs_.data(), constraint_rhs_.data(), step.v.data(), step.y.data()})) {
    return false;
  }
  complete(centering, step);
  return true;
}

bool NewtonSteps::solve_for(const Centering& centering, const Vector& residual, Direction& step) {
  form_rhs(centering, residual);
  const double error = system_.solve(rhs_.data(), constraint_rhs_.data(), step.v.data(), step.y.data());
  complete(centering, step);
  return error <= TUNE(usable2, 1e-4);
}

bool NewtonSteps::solve(const Centering& centering, Direction& step) {
  return solve_for(centering, iterate_.point().residual, step);
}

bool NewtonSteps::correct(const Direction& step, double alpha, bool again, Direction& corrected) {
  const Vector& before = again ? corrected_residual_ : iterate_.point().residual;
  backend_.for_each(form_.m(), Combine{corrected_residual_.data(), alpha, before.data(), 1, iterate_.trial().residual.data()});
  return solve_for(step.centering, corrected_residual_, corrected);
}

double NewtonSteps::linearized_infeasibility(const Direction& step) {
  if (penalty_shift_ == 0 && !correction_.was_singular()) return regularization().dual * step.y_norms.l2();
  double* linearized = corrected_residual_.data();
  form_.multiply_jacobian(step.v.data(), linearized);
  backend_.for_each(form_.m(), Combine{linearized, 1, linearized, -1, step.v.data() + form_.n()});
  backend_.for_each(form_.m(), Combine{linearized, 1, linearized, 1, iterate_.point().residual.data()});
  return backend_.reduce(form_.m(), Norms{linearized}).l2();
}

// The y that minimises ‖∇f + Jᵀy − zl + zu‖ solves the KKT system with the identity in place of H + Σ.
void NewtonSteps::estimate_multipliers(Direction& scratch) {
  constexpr double largest_credible = 1e3;
  const Index size = form_.size();
  backend_.for_each(form_.m(), Fill{iterate_.y.data(), 0});
  backend_.for_each(size, Combine{rhs_.data(), 1, iterate_.zl.data(), -1, iterate_.zu.data()});
  backend_.for_each(size, Combine{rhs_.data(), 1, rhs_.data(), -1, form_.gradient().data()});
  if (form_.m() > 0 && backend_.reduce(size, Norms{rhs_.data()}).max() > 0) {
    backend_.for_each(size, Fill{barrier_.data(), 1});
    backend_.for_each(form_.m(), Fill{constraint_rhs_.data(), 0});
    const Regularization against_dependent_rows{.relative_dual = TUNE(lsdc, 1e-12)};
    form_.clear_hessian();
    system_.set_matrix(form_.derivatives(), barrier_.data(), against_dependent_rows);
    const bool solved = system_.factorize(against_dependent_rows) == KktSystem::Curvature::positive &&
                        system_.solve(rhs_.data(), constraint_rhs_.data(), scratch.v.data(), scratch.y.data()) <= 1e-3;
    if (solved && backend_.reduce(form_.m(), Norms{scratch.y.data()}).max() <= largest_credible) iterate_.y.copy_from(scratch.y);
  }
  iterate_.refresh();
}

}  // namespace thalweg
