#include "algorithms/sensitivity/linearized_solution.hpp"

#include <algorithm>
#include <numeric>

#include "core/errors.hpp"
#include "core/irregular.hpp"
#include "core/text.hpp"
#include "kernels/backend/backends.hpp"

namespace thalweg {
namespace {

Options without_time_limit(Options options) {
  options.time_limit = infinity;
  validate(options);
  return options;
}

/// A few solves do not repay a GPU's start, unless it is asked for.
std::unique_ptr<Backend> backend_for(const Options& options) {
  const std::string device = options.linear_solver == "cudss" ? "cuda" : "cpu";
  return make_backend(options.device == "auto" ? device : options.device, options);
}

void replace_undefined(std::vector<double>& values) {
  std::ranges::replace_if(values, [](double value) { return !std::isfinite(value); }, 0);
}

}  // namespace

LinearizedSolution::LinearizedSolution(const Problem& problem, const WarmStart& solution, Options options)
    : problem_(problem),
      n_(problem.data().variables()),
      m_(problem.data().constraints()),
      sense_(problem.data().maximise ? -1 : 1),
      options_(without_time_limit(std::move(options))),
      backend_(backend_for(options_)),
      derivatives_(*backend_, problem.structure()),
      hessian_(*backend_, problem.structure()),
      jacobian_(*backend_, problem.structure().jacobian, n_),
      barrier_(*backend_, n_ + m_),
      unshifted_(*backend_, std::vector<double>(m_)),
      r_(*backend_, n_ + m_),
      rc_(*backend_, m_),
      dv_(*backend_, n_ + m_),
      dy_(*backend_, m_) {
  if (!problem.structure().has_hessian) throw Error("sensitivities need the model's second derivatives");
  const Vector x(*backend_, solution.x);
  Vector y(*backend_, solution.y);
  backend_->for_each(m_, Scale{y.data(), sense_, y.data()});
  const std::unique_ptr<Evaluator> evaluator = problem.make_evaluator(*backend_);
  evaluator->values(x.data(), rc_.data());
  evaluator->first_derivatives(r_.data(), derivatives_.jacobian());
  evaluator->hessian(sense_, y.data(), derivatives_.hessian());
  constraints_ = rc_.download();
  gradient_ = download(*backend_, r_.data(), n_);
  // What is undefined at a solution is a derivative by a fixed variable, which the solve took as zero too.
  replace_undefined(gradient_);
  std::vector<double> values = download(*backend_, derivatives_.all(), derivatives_.offsets().end);
  replace_undefined(values);
  send(*backend_, values, derivatives_.hessian().sparse);

  if (!problem.complements().empty())
    throw Error("sensitivities are not available for a model with complements");
  if (const std::string kink = problem.kink_at(solution.x, 1e-6); !kink.empty())
    add_caveat("the solution is on " + kink);
  find_active_set(solution);
  factorize(held_, std::vector<double>(n_ + m_));
  // A singular matrix shows only with a right-hand side outside its range.
  IrregularNumbers irregular;
  std::vector<double> r(n_ + m_), rc(m_);
  for (std::vector<double>* side : {&r, &rc})
    std::ranges::generate(*side, [&] { return irregular.between(1, 2); });
  std::fill(r.begin() + n_, r.end(), 0);
  solve(r, rc);
  const Regularization needed = correction_->applied();
  if (correction_->was_singular()) {
    add_caveat(
        "the solution or its multipliers are not unique: the active constraints are dependent, or the "
        "objective is flat along them");
  } else if (needed.primal > 0) {
    add_caveat(
        "the point is no strict optimum: the objective does not curve the right way along the active "
        "constraints");
  }
}

void LinearizedSolution::add_caveat(const std::string& reason) {
  caveat_ += (caveat_.empty() ? "" : "; and ") + reason;
}

std::string LinearizedSolution::bound_name(Index k) const {
  return k < n_ ? "the bound of " + problem_.data().variable_name(k)
                : problem_.data().constraint_name(k - n_);
}

// Tapia's indicator needs no tolerance in the model's units. A Newton step that aims each product of a gap
// and its multiplier at zero closes all of the gap of an active bound, and none of an inactive one's. Where
// both vanish together, it halves both.
void LinearizedSolution::find_active_set(const WarmStart& solution) {
  constexpr double clear_share = 0.1;
  const ProblemData& data = problem_.data();
  std::vector<double> gaps(n_ + m_), forces(n_ + m_), barrier(n_ + m_);
  held_.assign(n_ + m_, false);
  for (Index k = 0; k < n_ + m_; ++k) {
    const bool row = k >= n_;
    const double value = row ? constraints_[k - n_] : solution.x[k];
    const double lower = row ? data.c_lower[k - n_] : data.x_lower[k],
                 upper = row ? data.c_upper[k - n_] : data.x_upper[k];
    const double force = sense_ * (row ? solution.y[k - n_] : solution.z[k]);
    held_[k] = lower == upper;
    gaps[k] =
        force > 0 ? upper - value : (force < 0 ? value - lower : std::min(upper - value, value - lower));
    if (held_[k] || std::isinf(gaps[k]) || force == 0) continue;
    gaps[k] = std::max({gaps[k], machine_epsilon * std::abs(value), 1e-30});
    forces[k] = force;
    barrier[k] = std::abs(force) / gaps[k];
  }
  Step step{std::vector<double>(n_ + m_)};
  if (std::ranges::count(forces, 0.0) < n_ + m_) {
    factorize(held_, barrier);
    step = solve(forces, std::vector<double>(m_));
  }

  std::vector<Index> weak;
  for (Index k = 0; k < n_ + m_; ++k) {
    if (held_[k]) continue;
    const double closed = forces[k] == 0 ? 0 : (forces[k] > 0 ? step.v[k] : -step.v[k]) / gaps[k];
    held_[k] = closed > 0.5;
    if (gaps[k] <= 0 || (closed > clear_share && closed < 1 - clear_share)) weak.push_back(k);
  }
  if (!weak.empty())
    add_caveat(
        "the derivatives differ to the two sides, since these are active with no multiplier, or nearly so: " +
        list_first(std::ssize(weak), [&](Index k) { return bound_name(weak[k]); }));
}

void LinearizedSolution::factorize(const std::vector<bool>& fixed, std::span<const double> barrier) {
  barrier_.upload(barrier);
  correction_.reset();
  correction_.emplace(
      system_.emplace(SolveContext{*backend_, options_, log_, counts_}, problem_.structure(), fixed, 1));
  factorized_ = false;
}

LinearizedSolution::Step LinearizedSolution::solve(std::span<const double> r, std::span<const double> rc) {
  constexpr double usable_error = 1e-8;
  r_.upload(r);
  rc_.upload(rc);
  if (!factorized_ || !(system_->solve(r_.data(), rc_.data(), dv_.data(), dy_.data()) <= usable_error)) {
    factorized_ = correction_->factorize_and_solve({{derivatives_, barrier_.data(), unshifted_.data()},
                                                    {},
                                                    r_.data(),
                                                    rc_.data(),
                                                    dv_.data(),
                                                    dy_.data()});
    if (!factorized_) throw Error("the KKT matrix at the solution cannot be factorized");
  }
  return {dv_.download(), dy_.download()};
}

std::vector<double> LinearizedSolution::multiply(std::span<const double> x, std::span<const double> y) {
  dv_.upload(x.first(n_));
  dy_.upload(y);
  hessian_.multiply(derivatives_.hessian(), dv_.data(), r_.data());
  jacobian_.multiply_transposed(derivatives_.jacobian(), dy_.data(), dv_.data());
  backend_->for_each(n_, Combine{r_.data(), 1, r_.data(), 1, dv_.data()});
  return download(*backend_, r_.data(), n_);
}

SolutionChange LinearizedSolution::follow(const Moves& moves) {
  std::vector<double> forced(n_);
  for (Index j = 0; j < n_; ++j) forced[j] = held_[j] ? moves.variables[j] : 0;
  std::vector<double> r = multiply(forced, std::vector<double>(m_));
  for (double& value : r) value = -value;
  r.resize(n_ + m_);
  dv_.upload(forced);
  jacobian_.multiply(derivatives_.jacobian(), dv_.data(), rc_.data());
  std::vector<double> rc = rc_.download();
  for (Index i = 0; i < m_; ++i) rc[i] = held_[n_ + i] ? moves.constraints[i] - rc[i] : 0;

  Step step = solve(r, rc);
  step.v.resize(n_);
  for (Index j = 0; j < n_; ++j) step.v[j] += forced[j];
  std::vector<double> z = multiply(step.v, step.y);
  for (Index j = 0; j < n_; ++j) z[j] = held_[j] ? -sense_ * z[j] : 0;
  for (Index i = 0; i < m_; ++i) step.y[i] = held_[n_ + i] ? sense_ * step.y[i] : 0;
  const double objective = std::inner_product(gradient_.begin(), gradient_.end(), step.v.begin(), 0.0);
  return {std::move(step.v), std::move(step.y), std::move(z), objective};
}

// The matrix is symmetric, so the transpose of `follow` is one solve with it too.
LinearizedSolution::Moves LinearizedSolution::pull_back(std::span<const double> x_weights,
                                                        std::span<const double> y_weights) {
  std::vector<double> r(x_weights.begin(), x_weights.end()), rc(m_);
  r.resize(n_ + m_);
  for (Index i = 0; i < m_; ++i) rc[i] = held_[n_ + i] ? sense_ * y_weights[i] : 0;
  Step step = solve(r, rc);
  for (Index i = 0; i < m_; ++i) step.y[i] = held_[n_ + i] ? step.y[i] : 0;
  std::vector<double> by_variable = multiply(step.v, step.y);
  for (Index j = 0; j < n_; ++j) by_variable[j] = held_[j] ? x_weights[j] - by_variable[j] : 0;
  return {std::move(by_variable), std::move(step.y)};
}

// The inverse of the KKT matrix has Z (Zᵀ H Z)⁻¹ Zᵀ as its first block, and Z has rows of the identity for
// the independent variables (Pirnay, López-Negrete and Biegler, 2012).
std::vector<double> LinearizedSolution::inverse_reduced_hessian(std::span<const Index> variables) {
  std::vector<double> inverse, r(n_ + m_);
  for (const Index j : variables) check_range(j, n_, "variable");
  for (const Index j : variables) {
    r[j] = 1;
    const Step step = solve(r, std::vector<double>(m_));
    r[j] = 0;
    for (const Index i : variables) inverse.push_back(sense_ * step.v[i]);
  }
  return inverse;
}

// Gauss–Jordan elimination, which needs no pivoting on a definite matrix.
std::vector<double> invert_definite(std::vector<double> matrix, Index size, const std::string& if_singular) {
  constexpr double least_share = 1e-10;
  const auto at = [&](Index i, Index j) -> double& { return matrix[std::size_t{1} * i * size + j]; };
  std::vector<double> diagonal(size);
  for (Index k = 0; k < size; ++k) diagonal[k] = at(k, k);
  for (Index k = 0; k < size; ++k) {
    const double pivot = std::exchange(at(k, k), 1);
    if (!(pivot / diagonal[k] > least_share)) throw Error(if_singular);
    for (Index j = 0; j < size; ++j) at(k, j) /= pivot;
    for (Index i = 0; i < size; ++i) {
      if (i == k) continue;
      const double factor = std::exchange(at(i, k), 0);
      for (Index j = 0; j < size; ++j) at(i, j) -= factor * at(k, j);
    }
  }
  return matrix;
}

}  // namespace thalweg
