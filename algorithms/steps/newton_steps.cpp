#include "algorithms/steps/newton_steps.hpp"

#include "kernels/verdict_kernels.hpp"

namespace thalweg {
namespace {

/// The backward error of a solution that only serves an estimate. It still shows whether the factors are
/// usable.
constexpr double rough_target = 1e-6;
/// That of any later solution with the same factors.
constexpr double usable_error = 1e-4;

int expected_factorizations(const StandardForm& form) {
  if (form.bound_count() > 0) return 15;
  return form.has_constant_derivatives() ? 1 : 6;
}

/// The published methods take the step of their papers, and `auto` a cheaper or a better one.
bool is_auto(const StandardForm& form) { return form.context().options.method == "auto"; }

/// An order for a GPU takes many variables before any of their constraints, where the CPU's works along a
/// chain. So its pivots are paired from the start, and not only once they have failed.
KktSystem::Foresight foresight(StandardForm& form) {
  if (form.context().backend.traits().shares_host_memory || form.equalities() == 0) return {};
  const ProblemData& data = form.problem().data();
  KktSystem::Foresight known{.jacobian = form.download_jacobian()};
  for (Index j = 0; j < form.n(); ++j)
    known.unbounded.push_back(data.x_lower[j] == -infinity && data.x_upper[j] == infinity);
  return known;
}

}  // namespace

NewtonSteps::NewtonSteps(Iterate& iterate)
    : iterate_(iterate),
      form_(iterate.form()),
      backend_(form_.context().backend),
      system_(form_.context(), form_.structure(), form_.fixed(), expected_factorizations(form_),
              foresight(form_)),
      correction_(system_),
      barrier_(backend_, form_.size()),
      rhs_(backend_, form_.size()),
      constraint_rhs_(backend_, form_.m()),
      corrected_residual_(backend_, form_.m()),
      constraint_change_(backend_, form_.m()) {}

void NewtonSteps::form_rhs(const Centering& centering, const Vector& residual) {
  backend_.for_each(form_.size(),
                    NewtonRhs{rhs_.data(), form_.box(), centering, iterate_.point().v.data(),
                              iterate_.zl.data(), iterate_.zu.data(), iterate_.lagrangian_gradient().data()});
  backend_.for_each(
      form_.m(), ConstraintRhs{constraint_rhs_.data(), residual.data(), iterate_.y.data(),
                               form_.has_residual().data(), step_form_ == Form::penalty ? dual_shift_ : 0});
}

void NewtonSteps::begin_measuring(const Centering& centering, Direction& step) {
  step.centering = centering;
  const StepToBoundary measure{step.zl.data(),
                               step.zu.data(),
                               form_.box(),
                               centering,
                               iterate_.point().v.data(),
                               iterate_.zl.data(),
                               iterate_.zu.data(),
                               form_.gradient().data(),
                               step.v.data()};
  measures_ = backend_.reduce_later(form_.size(), measure);
  y_norms_ = backend_.reduce_later(form_.m(), Norms{step.y.data()});
}

void NewtonSteps::finish_measuring(Direction& step) {
  step.measures = *measures_;
  step.y_norms = *y_norms_;
}

void NewtonSteps::complete(const Centering& centering, Direction& step) {
  begin_measuring(centering, step);
  finish_measuring(step);
}

void NewtonSteps::form_barrier_diagonal() {
  backend_.for_each(form_.size(), BarrierDiagonal{barrier_.data(), form_.box(), iterate_.point().v.data(),
                                                  iterate_.zl.data(), iterate_.zu.data()});
}

bool NewtonSteps::factorize_and_solve(Regularization least, bool without_hessian, double* dv, double* dy,
                                      double target, const std::function<void()>& sequel) {
  if (!without_hessian) form_.evaluate_hessian(iterate_.point().v.data(), iterate_.y.data());
  form_barrier_diagonal();
  const bool solved =
      correction_.factorize_and_solve({{form_.derivatives(), barrier_.data(), form_.has_residual().data(),
                                        without_hessian, targeted_shift_, !is_auto(form_)},
                                       least,
                                       rhs_.data(),
                                       constraint_rhs_.data(),
                                       dv,
                                       dy,
                                       target,
                                       sequel});
  has_newton_system_ = solved && !without_hessian;
  return solved;
}

bool NewtonSteps::solve_again(Direction& step) {
  return system_.solve(rhs_.data(), constraint_rhs_.data(), step.v.data(), step.y.data()) <= usable_error;
}

bool NewtonSteps::solve_and_complete(const Centering& centering, Direction& step) {
  const double error = system_.solve(rhs_.data(), constraint_rhs_.data(), step.v.data(), step.y.data(),
                                     step_target(), [&] { begin_measuring(centering, step); });
  finish_measuring(step);
  return error <= usable_error;
}

// Far from a solution, a step need not be exact (Dembo, Eisenstat and Steihaug, 1982). That saves a few per
// cent of the solves, which only on a GPU are most of an iteration.
double NewtonSteps::step_target() const {
  constexpr double share_of_error = 1e-4, loosest = 1e-7;
  if (backend_.traits().shares_host_memory || !is_auto(form_)) return RefinedSolver::usual_target;
  return smaller(larger(share_of_error * iterate_.barrier_error(0), RefinedSolver::usual_target), loosest);
}

bool NewtonSteps::compute(const Request& request, Direction& step) {
  step_form_ = request.form;
  dual_shift_ = request.dual_shift;
  targeted_shift_ = !request.uniform_shift && is_auto(form_);
  form_rhs(request.centering, request.residual != nullptr ? *request.residual : iterate_.point().residual);
  if (!factorize_and_solve({request.least_primal_shift, dual_shift_}, request.without_hessian, step.v.data(),
                           step.y.data(), request.rough ? rough_target : step_target(),
                           [&] { begin_measuring(request.centering, step); }))
    return false;
  // The approximation is positive definite, so it needs a shift only when its terms cancel to rounding error.
  if (!form_.has_exact_hessian() && !request.without_hessian &&
      regularization().primal > request.least_primal_shift)
    form_.reset_approximate_hessian();
  finish_measuring(step);
  return true;
}

bool NewtonSteps::solve(const Centering& centering, Form form, Direction& step) {
  step_form_ = form;
  form_rhs(centering, iterate_.point().residual);
  return solve_and_complete(centering, step);
}

bool NewtonSteps::correct(const Direction& step, double alpha, bool again, Direction& corrected) {
  const Vector& before = again ? corrected_residual_ : iterate_.point().residual;
  backend_.for_each(form_.m(), Combine{corrected_residual_.data(), alpha, before.data(), 1,
                                       iterate_.trial().residual.data()});
  form_rhs(step.centering, corrected_residual_);
  return solve_and_complete(step.centering, corrected);
}

std::optional<NewtonSteps::Response> NewtonSteps::respond_to(
    const Vector& forces, const std::function<void(const Response&)>& sequel) {
  backend_.for_each(form_.m(), Fill{constraint_rhs_.data(), 0});
  double *dv = rhs_.data(), *dy = constraint_rhs_.data();
  const std::function<void()> go_on = [&] { sequel({dv, dy}); };
  if (system_.solve(forces.data(), dy, dv, dy, rough_target, sequel ? go_on : nullptr) > usable_error)
    return std::nullopt;
  return Response{dv, dy};
}

void NewtonSteps::keep_shift_from_multipliers(Direction& step) {
  constexpr double suspect_growth = 1.5;
  const auto norm_after = [&](const double* dy) {
    backend_.for_each(form_.m(), Combine{constraint_change_.data(), 1, iterate_.y.data(), 1, dy});
    return backend_.reduce(form_.m(), Norms{constraint_change_.data()}).l2();
  };
  const double with_move = norm_after(step.y.data());
  if (with_move < suspect_growth * iterate_.multiplier_norm()) return;
  form_rhs(step.centering, iterate_.point().residual);
  const std::optional<Response> along = respond_to(rhs_);
  if (along && norm_after(along->y) < with_move)
    backend_.for_each(form_.m(), Scale{step.y.data(), 1, along->y});
}

bool NewtonSteps::solve_for_feasibility(const Point& point, Direction& step) {
  backend_.for_each(form_.size(), Fill{rhs_.data(), 0});
  backend_.for_each(form_.m(), Scale{constraint_rhs_.data(), -1, point.residual.data()});
  return solve_again(step);
}

bool NewtonSteps::solve_in_null_space(const Vector& r, Direction& step) {
  rhs_.copy_from(r);
  backend_.for_each(form_.m(), Fill{constraint_rhs_.data(), 0});
  return solve_again(step);
}

// An enormous δc cuts the constraints off, and leaves Q Δv = r.
bool NewtonSteps::compute_cauchy_step(Direction& step) {
  const double* g = iterate_.point().residual.data();
  form_.multiply_jacobian_transposed(g, rhs_.data());
  backend_.for_each(form_.n(), Scale{rhs_.data(), -1, rhs_.data()});
  backend_.for_each(form_.m(), Scale{rhs_.data() + form_.n(), 1, g});
  backend_.for_each(form_.m(), Fill{constraint_rhs_.data(), 0});
  const bool solved = factorize_and_solve({.primal = std::max(regularization().primal, 1e-8), .dual = 1e30},
                                          false, step.v.data(), step.y.data());
  has_newton_system_ = false;
  return solved;
}

bool NewtonSteps::compute_root_step(Direction& step) {
  if (form_.is_square()) {
    backend_.for_each(form_.size(), Fill{barrier_.data(), 0});
  } else {
    form_barrier_diagonal();
    backend_.for_each(form_.size(), Shift{barrier_.data(), 1});
  }
  return solve_for_root(form_.has_residual(), {}, step);
}

bool NewtonSteps::compute_damped_root_step(const Vector& damping, const Vector& squared_sizes,
                                           Direction& step) {
  barrier_.copy_from(damping);
  return solve_for_root(squared_sizes, {.dual = 1}, step);
}

bool NewtonSteps::solve_for_root(const Vector& shifted, Regularization least, Direction& step) {
  backend_.for_each(form_.size(), Fill{rhs_.data(), 0});
  backend_.for_each(form_.m(), Scale{constraint_rhs_.data(), -1, iterate_.point().residual.data()});
  has_newton_system_ = false;
  const KktSystem::Matrix matrix{form_.derivatives(), barrier_.data(), shifted.data(), true};
  if (!correction_.factorize_and_solve(
          {matrix, least, rhs_.data(), constraint_rhs_.data(), step.v.data(), step.y.data()}))
    return false;
  complete(plain(0), step);
  return true;
}

// The step solves Q Δv + AᵀΔy = −r and A Δv = 0, so along it the Lagrangian's slope is rᵀΔv.
double NewtonSteps::examine(Vector& sizes, Vector& scratch) {
  const Index size = form_.size();
  const double* v = iterate_.point().v.data();
  double* dv = scratch.data();
  backend_.for_each(size, DualResidual{rhs_.data(), form_.box(), iterate_.zl.data(), iterate_.zu.data(),
                                       iterate_.lagrangian_gradient().data()});
  backend_.for_each(form_.m(), Fill{constraint_rhs_.data(), 0});
  if (has_newton_system_) {
    system_.solve(rhs_.data(), constraint_rhs_.data(), dv, dv + size, rough_target);
  } else if (!factorize_and_solve({}, false, dv, dv + size)) {
    backend_.for_each(size, Fill{dv, not_a_number});
  }
  // An approximation may overstate the curvature by any factor, so it excuses nothing.
  if (!form_.has_exact_hessian()) backend_.for_each(form_.n(), Fill{sizes.data(), 0});
  system_.sum_term_sizes(form_.has_exact_hessian() ? v : sizes.data(), iterate_.y.data(), sizes.data());
  const double slope = backend_.reduce(size, Dot{rhs_.data(), dv}).value;
  return std::isnan(slope) ? infinity : std::abs(slope);
}

// The first block row is Q Δv + Aᵀ(y + Δy) = −∇φ, which gives the curvature without a product with Q.
StepEffect NewtonSteps::effect_of(const Direction& step) {
  form_.multiply_jacobian(step.v.data(), constraint_change_.data());
  const auto [products, norms] = backend_.reduce_all(
      Over{form_.m(), ConstraintProducts{constraint_change_.data(), step.v.data() + form_.n(),
                                         iterate_.point().residual.data(), iterate_.y.data(), step.y.data()}},
      Over{form_.size(), Norms{step.v.data()}});
  return {products, norms.l2(), -step.measures.slope - products.with_new_y};
}

// The y that minimises ‖∇f + Aᵀy − zl + zu‖ solves the KKT system with the identity in place of H + Σ.
void NewtonSteps::estimate_multipliers(Direction& scratch) {
  constexpr double largest_credible = 1e3;
  const Index size = form_.size();
  backend_.for_each(form_.m(), Fill{iterate_.y.data(), 0});
  backend_.for_each(size, Combine{rhs_.data(), 1, iterate_.zl.data(), -1, iterate_.zu.data()});
  backend_.for_each(size, Combine{rhs_.data(), 1, rhs_.data(), -1, form_.gradient().data()});
  if (form_.m() > 0 && backend_.reduce(size, Norms{rhs_.data()}).max() > 0) {
    backend_.for_each(size, Fill{barrier_.data(), 1});
    backend_.for_each(form_.m(), Fill{constraint_rhs_.data(), 0});
    const Regularization against_dependent_rows{.relative_dual = 1e-12};
    has_newton_system_ = false;
    system_.set_matrix({form_.derivatives(), barrier_.data(), form_.has_residual().data(), true},
                       against_dependent_rows);
    const bool solved =
        system_.factorize(against_dependent_rows) == KktSystem::Curvature::positive && solve_again(scratch);
    if (solved && backend_.reduce(form_.m(), Norms{scratch.y.data()}).max() <= largest_credible)
      iterate_.y.copy_from(scratch.y);
  }
  iterate_.refresh();
}

}  // namespace thalweg
