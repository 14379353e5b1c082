#include "algorithms/form/quasi_newton.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "kernels/method_kernels.hpp"

namespace thalweg {
namespace {

DerivativeStructure approximate_structure(const DerivativeStructure& exact, Index memory) {
  constexpr Index most_for_full_form = 3000;
  const Index n = exact.hessian.rows();
  if (memory == 0 && n > most_for_full_form) {
    throw Error(fmt::format(
        "--hessian bfgs keeps a dense matrix, so it takes at most {} variables, not {}: use lbfgs",
        most_for_full_form, n));
  }
  DerivativeStructure structure{.jacobian = exact.jacobian, .linear_constraints = exact.linear_constraints};
  for (Index i = 0; i < n; ++i) {
    for (Index j = memory == 0 ? 0 : i; j <= i; ++j) structure.hessian.column.push_back(j);
    structure.hessian.end_row();
  }
  for (Index k = 0; k < 2 * memory; ++k) {
    for (Index j = 0; j < n; ++j) structure.low_rank.column.push_back(j);
    structure.low_rank.end_row();
  }
  return structure;
}

}  // namespace

QuasiNewton::QuasiNewton(Backend& backend, const DerivativeStructure& exact, const Options& options)
    : backend_(backend),
      n_(exact.hessian.rows()),
      memory_(options.hessian == "lbfgs" ? options.lbfgs_memory : 0),
      structure_(approximate_structure(exact, memory_)),
      product_(backend, structure_),
      sparse_(backend, structure_.hessian.entries()),
      low_rank_(backend, std::vector<double>(structure_.low_rank.entries())),
      weights_(backend, std::vector<double>(structure_.low_rank.rows())),
      steps_(backend, static_cast<std::size_t>(memory_) * n_),
      changes_(backend, steps_.size()),
      last_x_(backend, n_),
      last_gradient_(backend, n_),
      last_jacobian_(backend, exact.jacobian.entries()),
      step_(backend, n_),
      change_(backend, n_),
      work_(backend, n_) {
  reset();
  if (memory_ > 0) return;
  rows_ = Array<Index>(backend, structure_.hessian.entry_rows());
  columns_ = Array<Index>(backend, structure_.hessian.column);
}

void QuasiNewton::reset() {
  std::vector<double> identity(structure_.hessian.entries());
  for (Index i = 0; i < n_; ++i) identity[structure_.hessian.start[i + 1] - 1] = 1;
  sparse_.upload(identity);
  backend_.for_each(2 * memory_, Fill{weights_.data(), 0});
  pairs_seen_ = 0;
}

void QuasiNewton::copy(double* to, const double* from, std::size_t count) {
  backend_.for_each(static_cast<Index>(count), Scale{to, 1, from});
}

void QuasiNewton::update(const Linearization& now, const double* y, SparseOperator& jacobian,
                         const HessianValues& out) {
  if (started_) {
    // ŵ = ∇f − ∇f_last + (J − J_last)ᵀ y
    double* difference = last_jacobian_.data();
    backend_.for_each(structure_.jacobian.entries(), Combine{difference, 1, now.jacobian, -1, difference});
    jacobian.multiply_transposed(difference, y, work_.data());
    backend_.for_each(n_, Combine{change_.data(), 1, now.gradient, -1, last_gradient_.data()});
    backend_.for_each(n_, Combine{change_.data(), 1, change_.data(), 1, work_.data()});
    backend_.for_each(n_, Combine{step_.data(), 1, now.x, -1, last_x_.data()});
    learn();
  }
  started_ = true;
  copy(last_x_.data(), now.x, n_);
  copy(last_gradient_.data(), now.gradient, n_);
  copy(last_jacobian_.data(), now.jacobian, last_jacobian_.size());
  copy(out.sparse, sparse_.data(), sparse_.size());
  copy(out.low_rank, low_rank_.data(), low_rank_.size());
  copy(out.low_rank_weights, weights_.data(), weights_.size());
}

void QuasiNewton::learn() {
  const double* s = step_.data();
  double* w = change_.data();
  double* bs = work_.data();
  product_.multiply(values(), s, bs);
  const auto [predicted, found, length, change] = backend_.reduce_all(
      Over{n_, Dot{s, bs}}, Over{n_, Dot{s, w}}, Over{n_, Dot{s, s}}, Over{n_, Dot{w, w}});
  if (!(predicted.value > 1e-100) || !std::isfinite(found.value)) return;  // no step was taken
  // Damping across negative curvature can inflate B until no step moves.
  if (predicted.value > 1e8 * std::max(length.value, std::sqrt(length.value * change.value))) return reset();
  double curvature = found.value;
  if (curvature < 0.2 * predicted.value) {  // (6.9)
    const double theta = 0.8 * predicted.value / (predicted.value - curvature);
    backend_.for_each(n_, Combine{w, theta, w, 1 - theta, bs});
    curvature = 0.2 * predicted.value;
  }
  if (memory_ == 0) {  // (6.8)
    backend_.for_each(structure_.hessian.entries(),
                      RankTwoUpdate{sparse_.data(), rows_.data(), columns_.data(), -1 / predicted.value, bs,
                                    1 / curvature, w});
    return;
  }
  const std::ptrdiff_t slot = std::ptrdiff_t{pairs_seen_++ % memory_} * n_;
  copy(steps_.data() + slot, s, n_);
  copy(changes_.data() + slot, w, n_);
  rebuild_from_pairs(std::clamp(curvature / length.value, 1e-8, 1e8));
}

/// Applies (6.8) for each pair in turn to a multiple of the identity, keeping its two terms as rows of U.
void QuasiNewton::rebuild_from_pairs(double scale) {
  backend_.for_each(n_, Fill{sparse_.data(), scale});
  backend_.for_each(2 * memory_, Fill{weights_.data(), 0});
  const Index count = std::min(pairs_seen_, memory_);
  for (Index k = 0; k < count; ++k) {
    const std::ptrdiff_t slot = std::ptrdiff_t{(pairs_seen_ - count + k) % memory_} * n_;
    const double* s = steps_.data() + slot;
    const double* w = changes_.data() + slot;
    product_.multiply(values(), s, work_.data());
    const auto [predicted, curvature] =
        backend_.reduce_all(Over{n_, Dot{s, work_.data()}}, Over{n_, Dot{s, w}});
    if (!(predicted.value > 1e-100)) continue;
    double* rows = low_rank_.data() + std::ptrdiff_t{2} * k * n_;
    backend_.for_each(n_, Scale{rows, 1 / std::sqrt(predicted.value), work_.data()});
    backend_.for_each(n_, Scale{rows + n_, 1 / std::sqrt(curvature.value), w});
    backend_.for_each(1, Fill{weights_.data() + 2 * k, -1});
    backend_.for_each(1, Fill{weights_.data() + 2 * k + 1, 1});
  }
}

}  // namespace thalweg
