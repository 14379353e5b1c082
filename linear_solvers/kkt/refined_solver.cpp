#include "linear_solvers/kkt/refined_solver.hpp"

#include <algorithm>
#include <array>

#include "kernels/backend/backends.hpp"
#include "kernels/backend/timed_range.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"
#include "linear_solvers/kkt/condensed.hpp"

namespace thalweg {
namespace {

constexpr int max_refinement_steps = 6;
constexpr int max_krylov_steps = 10;
constexpr int krylov_patience = 3;  ///< steps without a gain
// Keeping every Krylov step would take a fifth of a large problem's memory.
constexpr Index large_system = 100'000;
constexpr int short_krylov_window = 3;

std::shared_ptr<KktAnalysis> find_analysis(const SolveContext& context, Sparsity sparsity,
                                           std::vector<PivotKind> kinds) {
  std::shared_ptr<KktAnalysis> none;
  std::shared_ptr<KktAnalysis>& kept = context.kept_analysis != nullptr ? *context.kept_analysis : none;
  if (!kept || kept->sparsity != sparsity || kept->kinds != kinds) {
    kept = std::make_shared<KktAnalysis>(KktAnalysis{std::move(sparsity), std::move(kinds)});
  }
  return kept;
}

}  // namespace

RefinedSolver::RefinedSolver(const SolveContext& context, Sparsity off_diagonal, std::vector<PivotKind> kinds,
                             int expected_factorizations)
    : context_(context),
      settings_{resolve_threads(context.options.threads), expected_factorizations, context.ranks},
      analysis_(find_analysis(context, std::move(off_diagonal), std::move(kinds))),
      size_(sparsity().rows()),
      rows_(context.backend, sparsity(), size_),
      off_diagonal_(context.backend, sparsity().column.size()),
      diagonal_(context.backend, size_),
      residual_(context.backend, size_),
      candidate_(context.backend, size_),
      krylov_window_(size_ > large_system ? short_krylov_window : max_krylov_steps),
      directions_(context.backend, std::size_t{1} * krylov_window_ * size_),
      images_(context.backend, directions_.size()) {
  if (!analysis_->fast) analysis_->fast = analyse_first_choice();
  return_to_fast();
  context.result.linear_solver = active_->description();
  context.log.line("linear solver {}", context.result.linear_solver);
}

std::unique_ptr<Factorization> RefinedSolver::analyse_first_choice() {
  const TimedRange range(context_.backend, "analysis", context_.result.seconds.analysis);
  ++context_.result.counts.analyses;
  Backend& backend = context_.backend;
  const Options& options = context_.options;
  const std::string_view name =
      options.linear_solver == "auto" ? default_factorization(backend) : options.linear_solver;
  auto factorization = make_factorization(name, backend, settings_);
  const bool on_gpu = !backend.traits().shares_host_memory && (name == "cusolver" || name == "cudss");
  if (options.kkt == "condensed" ||
      (options.kkt == "auto" && on_gpu && condensing_pays(sparsity(), analysis_->kinds))) {
    factorization = make_condensed(backend, std::move(factorization));
  }
  factorization->analyse(sparsity(), analysis_->kinds);
  return factorization;
}

bool RefinedSolver::escalate() {
  const std::string_view name = has_factorization("mumps") ? "mumps" : "ldl";
  // Asking for a CPU factorization by name rules out any other.
  const std::string& asked = context_.options.linear_solver;
  const std::string_view first = asked == "auto" ? default_factorization(context_.backend) : asked;
  if (escalated() || asked == "ldl" || first == name || context_.out_of_time()) return false;
  if (!analysis_->fallback) {
    const TimedRange range(context_.backend, "analysis", context_.result.seconds.analysis);
    ++context_.result.counts.analyses;
    auto fallback = make_factorization(name, context_.backend, settings_);
    fallback->analyse(sparsity(), analysis_->kinds);
    analysis_->fallback = std::move(fallback);
    context_.log.line("{} is not accurate enough here. The steps marked p are factorized on the CPU by {}.",
                      first, name);
  }
  active_ = analysis_->fallback.get();
  return true;
}

bool RefinedSolver::factorize(Index most_negative) {
  const TimedRange range(context_.backend, "factorization", context_.result.seconds.factorization);
  ++context_.result.counts.factorizations;
  if (escalated()) ++context_.result.counts.fallback_factorizations;
  active_->limit_negative_eigenvalues(most_negative);
  const bool usable = active_->factorize(off_diagonal_.data(), diagonal_.data());
  // A factorization that pivots knows its size only now.
  if (context_.result.counts.factorizations == 1) context_.result.linear_solver = active_->description();
  return usable;
}

void RefinedSolver::apply_inverse(const double* rhs, double* solution) {
  ++context_.result.counts.triangular_solves;
  active_->solve(rhs, solution);
}

/// The backward error, except that a huge solution, the mark of a singular matrix, excuses no residual.
double RefinedSolver::update_residual(const double* rhs, const double* solution) {
  rows_.multiply(off_diagonal_.data(), solution, residual_.data());
  const auto norms =
      context_.backend.reduce(size_, FinishResidual{residual_.data(), rhs, diagonal_.data(), solution});
  if (!std::isfinite(norms.residual_sum)) return infinity;
  growth_ = norms.solution / norms.rhs;
  if (norms.residual_sum == 0) return 0;
  return norms.residual / (norms.rhs + std::min(norms.solution, 1e6 * norms.rhs));
}

double RefinedSolver::solve(const double* rhs, double* solution, double target) {
  const TimedRange range(context_.backend, "linear solves", context_.result.seconds.linear_solves);
  Backend& backend = context_.backend;
  apply_inverse(rhs, solution);
  double error = update_residual(rhs, solution);
  for (int step = 0; step < max_refinement_steps && error > target && error < infinity; ++step) {
    apply_inverse(residual_.data(), candidate_.data());
    backend.for_each(size_, Combine{candidate_.data(), 1, candidate_.data(), 1, solution});
    const double refined = update_residual(rhs, candidate_.data());
    if (refined >= error) {
      update_residual(rhs, solution);
      break;
    }
    backend.for_each(size_, Scale{solution, 1, candidate_.data()});
    const bool slow = refined > 0.1 * error;
    error = refined;
    if (slow) break;
  }
  return error > target && error < infinity ? krylov_steps(rhs, solution, error, target) : error;
}

/// Generalised conjugate residuals: each preconditioned residual is made orthogonal, after multiplication by
/// the matrix, to those before it. That removes the few directions in which the factors are poor.
double RefinedSolver::krylov_steps(const double* rhs, double* solution, double error, double target) {
  Backend& backend = context_.backend;
  const auto dot = [&](const double* a, const double* b) { return backend.reduce(size_, Dot{a, b}).value; };
  const auto add = [&](double* to, double factor, const double* from) {
    backend.for_each(size_, Combine{to, 1, to, factor, from});
  };
  const auto direction = [&](int k) {
    return directions_.data() + std::ptrdiff_t{k % krylov_window_} * size_;
  };
  const auto image = [&](int k) { return images_.data() + std::ptrdiff_t{k % krylov_window_} * size_; };

  backend.for_each(size_, Scale{candidate_.data(), 1, solution});
  std::array<double, max_krylov_steps> squared_length{};
  int last_gain = -1;
  for (int k = 0; k < max_krylov_steps && error > target && k - last_gain <= krylov_patience; ++k) {
    apply_inverse(residual_.data(), direction(k));
    rows_.multiply(off_diagonal_.data(), direction(k), image(k));
    backend.for_each(size_, AddProduct{image(k), diagonal_.data(), direction(k)});
    for (int j = std::max(0, k + 1 - krylov_window_); j < k; ++j) {
      const double overlap = dot(image(k), image(j)) / squared_length[j];
      add(image(k), -overlap, image(j));
      add(direction(k), -overlap, direction(j));
    }
    squared_length[k] = dot(image(k), image(k));
    if (!std::isnormal(squared_length[k])) break;
    add(candidate_.data(), dot(residual_.data(), image(k)) / squared_length[k], direction(k));
    const double refined = update_residual(rhs, candidate_.data());
    if (refined < 0.5 * error) {
      backend.for_each(size_, Scale{solution, 1, candidate_.data()});
      error = refined;
      last_gain = k;
    }
  }
  return error;
}

}  // namespace thalweg
