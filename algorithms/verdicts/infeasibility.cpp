#include "algorithms/verdicts/infeasibility.hpp"

#include <algorithm>
#include <numeric>

#include "core/irregular.hpp"
#include "kernels/verdict_kernels.hpp"

namespace thalweg {
namespace {

/// A multiplier below this share of the largest, in natural units, is no part of the conflict.
constexpr double negligible_share = 1e-4;
constexpr double displacement = 0.1;  ///< as a share of a variable's size

/// The positions of the weights that are not negligible, heaviest first.
std::vector<Index> rank(const std::vector<double>& weights, double least) {
  std::vector<Index> order;
  for (Index k = 0; k < size_of(weights); ++k) {
    if (weights[k] > least) order.push_back(k);
  }
  std::ranges::stable_sort(order, std::greater(), [&](Index k) { return weights[k]; });
  return order;
}

/// By Gershgorin's theorem, after scaling the diagonal to 1, and with no negative weight in the low-rank
/// part.
bool is_surely_convex(Backend& backend, const DerivativeStructure& structure, const HessianValues& hessian) {
  if (structure.nested.quantities() > 0) return false;
  const Sparsity& lower = structure.hessian;
  const std::vector<double> values = download(backend, hessian.sparse, lower.entries());
  std::vector<double> diagonal(lower.rows()), others(lower.rows());
  for (Index i = 0; i < lower.rows(); ++i) {
    for (Index p = lower.start[i]; p < lower.start[i + 1]; ++p) {
      if (lower.column[p] == i) diagonal[i] = values[p];
    }
    if (!(diagonal[i] >= 0)) return false;
    for (Index p = lower.start[i]; p < lower.start[i + 1]; ++p) {
      const Index j = lower.column[p];
      if (j == i || values[p] == 0) continue;
      const double coupling = std::abs(values[p]) / std::sqrt(diagonal[i] * diagonal[j]);
      others[i] += coupling;
      others[j] += coupling;
    }
  }
  return std::ranges::all_of(others, [](double sum) { return sum <= 1 + 1e-9; }) &&
         std::ranges::all_of(download(backend, hessian.low_rank_weights, structure.low_rank.rows()),
                             [](double weight) { return weight >= 0; });
}

}  // namespace

Violation::Violation(Iterate& iterate)
    : iterate_(iterate),
      form_(iterate.form()),
      backend_(form_.context().backend),
      excess_(backend_, form_.m()),
      slopes_(backend_, form_.n()) {}

/// Sets e and Jᵀe, and returns ‖e‖.
double Violation::measure() {
  const Excess excess{excess_.data(), form_.slack_box(), iterate_.point().constraints.data()};
  const double size = backend_.reduce(form_.m(), excess).l2();
  form_.multiply_jacobian_transposed(excess_.data(), slopes_.data());
  return size;
}

double Violation::stationarity() {
  const double size = measure();
  const auto fall = backend_.reduce(form_.n(), ViolationSlopes{form_.box(), iterate_.point().v.data(),
                                                               slopes_.data(), form_.units().data()});
  // Slopes that are each tiny can still add up to much of a violation that is tiny too, as on a fine grid.
  constexpr double noticeable_share = 0.05;
  return fall.total / size < noticeable_share * size ? std::max(fall.largest, 0.0) / size : infinity;
}

ConflictReport Violation::report() {
  const Index n = form_.n(), m = form_.m();
  measure();
  const std::vector<double> scales = form_.scales().download(), units = form_.units().download();
  ConflictReport report{{excess_.download(), slopes_.download()}};
  auto& [y, z] = report.multipliers;
  std::vector<double> row_weights(m), bound_weights(n);
  double heaviest = 0, largest = 0;
  for (Index i = 0; i < m; ++i) {
    row_weights[i] = std::abs(y[i]) * units[n + i];
    y[i] *= scales[n + i];
    heaviest = std::max(heaviest, row_weights[i]);
    largest = std::max(largest, std::abs(y[i]));
  }
  for (Index j = 0; j < n; ++j) {
    bound_weights[j] = std::abs(z[j]) * units[j];
    z[j] *= -scales[j] / largest;
  }
  for (double& multiplier : y) multiplier /= largest;
  report.constraints = rank(row_weights, negligible_share * heaviest);
  report.bounded_variables = rank(bound_weights, 10 * negligible_share * heaviest);
  return report;
}

std::vector<double> Violation::displaced(double direction) const {
  std::vector<double> x = download(backend_, iterate_.point().v.data(), form_.n());
  const std::vector<double> units = form_.units().download();
  IrregularNumbers random(8);
  for (Index j = 0; j < form_.n(); ++j) {
    const double share = displacement * random.between(0.5, 1);
    x[j] += direction * share * std::max(std::abs(x[j]), units[j]);
  }
  return x;
}

/// Evaluates the functions and their first derivatives at the nearest point well inside the bounds.
bool Violation::move_trial_to(std::span<const double> x) {
  Point& trial = iterate_.trial();
  trial.v.copy_from(iterate_.point().v);
  trial.v.upload(x);
  backend_.reduce(form_.n(), PushInside{trial.v.data(), form_.box(), form_.context().options.bound_push});
  form_.evaluate(trial);
  return std::isfinite(trial.objective) && form_.linearize();
}

std::vector<double> Violation::significant_excess() {
  measure();
  std::vector<double> excess = excess_.download();
  const double largest = std::abs(std::ranges::max(excess, {}, [](double e) { return std::abs(e); }));
  std::ranges::replace_if(excess, [&](double e) { return std::abs(e) < negligible_share * largest; }, 0);
  return excess;
}

bool Violation::conflict_is_convex() {
  if (form_.structure().linear_constraints) return true;
  if (!form_.has_exact_hessian()) return false;
  excess_.upload(significant_excess());
  const auto convex_here = [&] {
    return is_surely_convex(backend_, form_.structure(), form_.hessian_of(0, excess_.data()));
  };
  if (!convex_here()) return false;
  std::vector<double> start = form_.problem().data().x_start;
  std::ranges::transform(start, form_.scales().download(), start.begin(), std::multiplies());
  const bool convex = std::ranges::all_of(std::array{displaced(1), displaced(-1), start},
                                          [&](const auto& x) { return !move_trial_to(x) || convex_here(); });
  iterate_.reevaluate();
  return convex;
}

void Violation::move_to_trial() {
  std::swap(iterate_.point(), iterate_.trial());
  form_.place_slacks(iterate_.point(), form_.context().options.bound_push);
  iterate_.reset_multipliers();
}

bool Violation::descend() {
  constexpr int directions = 12, most_doublings = 10;
  constexpr double noticeable_fall = 1e-6;
  const std::vector<double> excess = significant_excess(), shifted = displaced(1);
  const std::vector<double> from = download(backend_, iterate_.point().v.data(), form_.n());
  std::vector<double> moves(form_.n());
  for (Index i = 0; i < form_.m(); ++i) {
    if (excess[i] == 0) continue;
    for (const Index j : form_.structure().jacobian.row(i)) moves[j] = shifted[j] - from[j];
  }
  const auto violation_at = [&](double length) {
    std::vector<double> x = from;
    for (Index j = 0; j < form_.n(); ++j) x[j] += length * moves[j];
    if (!move_trial_to(x)) return infinity;
    return backend_
        .reduce(form_.m(), Excess{excess_.data(), form_.slack_box(), iterate_.trial().constraints.data()})
        .l2();
  };

  const double here = measure();
  IrregularNumbers random;
  for (int direction = 0; direction < directions; ++direction) {
    // The first two directions have all signs alike.
    for (double& move : moves) move = direction == 1 || (direction > 1 && random.coin()) ? -move : move;
    double lowest = violation_at(1), length = 1;
    if (!(lowest < (1 - noticeable_fall) * here)) continue;
    for (int doubling = 0; doubling < most_doublings; ++doubling) {
      const double further = violation_at(2 * length);
      if (!(further < lowest)) break;
      lowest = further;
      length *= 2;
    }
    violation_at(length);
    move_to_trial();
    return true;
  }
  iterate_.reevaluate();
  return false;
}

bool Violation::displace() {
  if (move_trial_to(displaced(1)) || move_trial_to(displaced(-1))) {
    move_to_trial();
    return true;
  }
  iterate_.reevaluate();
  return false;
}

}  // namespace thalweg
