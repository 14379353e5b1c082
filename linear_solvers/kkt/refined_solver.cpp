#include "linear_solvers/kkt/refined_solver.hpp"

#include <algorithm>

#include "kernels/backend/backends.hpp"
#include "kernels/backend/timed_range.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"
#include "linear_solvers/kkt/condensed.hpp"
#include "linear_solvers/kkt/paired_pivots.hpp"

namespace thalweg {
namespace {

constexpr int max_refinement_steps = 6;
/// Refinement ends at a step that gains less than this factor.
constexpr double slow_refinement = 0.1;
/// The same factors give much the same error for another right-hand side. So a solution is not checked if the
/// last one that was would have met its target with this margin.
constexpr double trust_margin = 100;
/// Replaced pivots are harmless if a correction is at most this share of the solution.
constexpr double settled_change = 1e-3;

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
      analysis_(find_analysis(context, std::move(off_diagonal), std::move(kinds))),
      settings_{resolve_threads(context.options.threads), expected_factorizations, context.ranks,
                &analysis_->deadline},
      size_(sparsity().rows()),
      watched_rows_(size_),
      rows_(context.backend, sparsity(), size_),
      off_diagonal_(context.backend, sparsity().column.size()),
      diagonal_(context.backend, size_),
      residual_(context.backend, size_),
      candidate_(context.backend, size_) {
  analysis_->deadline = {context.clock, context.options.time_limit};
  if (!analysis_->fast) analysis_->fast = analyse_first_choice();
  active_ = analysis_->fast.get();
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
  } else if (name != "mumps") {
    factorization = make_pairable(backend, std::move(factorization));
  }
  factorization->analyse(sparsity(), analysis_->kinds);
  return factorization;
}

bool RefinedSolver::replaced_many() const {
  return !pivoting_ && inertia().perturbed > PivotPolicy::many_replaced * size_;
}

bool RefinedSolver::take_more_care() {
  return (!policy_.lifts() && replaced_many() && constraint_rows_.second > 0 && policy_.begin_lifting()) ||
         pivot_more();
}

bool RefinedSolver::pivot_more() {
  const bool many = replaced_many() || (policy_.lifts() && !pivoting_);
  policy_.end_lifting();
  if (many) {
    const TimedRange range(context_.backend, "analysis", context_.result.seconds.analysis);
    if (analysis_->fast->pair_weak_pivots(off_diagonal_.data(), diagonal_.data())) {
      ++context_.result.counts.analyses;
      context_.result.linear_solver = analysis_->fast->description();
      context_.log.line("Many pivots are too small. With pairs: {}", context_.result.linear_solver);
      return true;
    }
  }
  return policy_.begin_spell();
}

Factorization& RefinedSolver::fallback() {
  if (!analysis_->fallback) {
    const TimedRange range(context_.backend, "analysis", context_.result.seconds.analysis);
    ++context_.result.counts.analyses;
    auto on_cpu = make_factorization("ldl", context_.backend, settings_);
    on_cpu->set_pivot_threshold(PivotPolicy::threshold);
    on_cpu->analyse(sparsity(), analysis_->kinds);
    analysis_->fallback = std::move(on_cpu);
    context_.log.line("This matrix needs pivoting. The steps marked p are factorized on the CPU by ldl.");
  }
  return *analysis_->fallback;
}

bool RefinedSolver::factorize(Index most_negative) {
  pivoting_ = policy_.pivots();
  can_pivot_ = analysis_->fast->set_pivot_threshold(pivoting_ ? PivotPolicy::threshold : 0);
  active_ = can_pivot_ || !pivoting_ ? analysis_->fast.get() : &fallback();
  const TimedRange range(context_.backend, "factorization", context_.result.seconds.factorization);
  ++context_.result.counts.factorizations;
  if (pivoting_) ++context_.result.counts.fallback_factorizations;
  active_->limit_negative_eigenvalues(most_negative);
  const bool lifted = policy_.lifts() && !pivoting_;
  if (lifted) {
    candidate_.copy_from(diagonal_);
    const auto [first, count] = constraint_rows_;
    context_.backend.for_each(count, Shift{candidate_.data() + first, -PivotPolicy::lift});
  }
  const bool usable = active_->factorize(off_diagonal_.data(), (lifted ? candidate_ : diagonal_).data());
  // The factors of a positive definite matrix are stable in any order. Those of a GPU may be of a shifted
  // one.
  const bool definite = can_pivot_ && inertia().positive == size_ && inertia().perturbed == 0;
  unrefined_error_ = definite ? machine_epsilon : infinity;
  factors_in_doubt_ = lifted || (!pivoting_ && active_->inertia().perturbed > 0);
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
  if (norms.residual_sum == 0) return 0;
  return norms.residual / (norms.rhs + std::min(norms.solution, 1e6 * norms.rhs));
}

// A replaced pivot acts as a shift. Where the matrix is ill-conditioned that changes the solution entirely,
// and yet leaves a residual that is small beside the other rows'. Only the size of a correction shows it.
double RefinedSolver::solve(const double* rhs, double* solution, double target) {
  const TimedRange range(context_.backend, "linear solves", context_.result.seconds.linear_solves);
  Backend& backend = context_.backend;
  apply_inverse(rhs, solution);
  if (!factors_in_doubt_ && trust_margin * unrefined_error_ <= target) return unrefined_error_;
  double error = update_residual(rhs, solution);
  if (error > 0) unrefined_error_ = error;
  double change = factors_in_doubt_ && error > 0 && watched_rows_ > 0 ? infinity : 0;
  for (int step = 0;
       step < max_refinement_steps && (error > target || change > settled_change) && error < infinity;
       ++step) {
    apply_inverse(residual_.data(), candidate_.data());
    const double last_change = change;
    if (change > 0) {
      const auto [correction, whole] = backend.reduce_all(Over{watched_rows_, Norms{candidate_.data()}},
                                                          Over{watched_rows_, Norms{solution}});
      change = correction.max() > 0 ? correction.max() / whole.max() : 0;
    }
    backend.for_each(size_, Combine{candidate_.data(), 1, candidate_.data(), 1, solution});
    const double refined = update_residual(rhs, candidate_.data());
    if (refined >= std::max(error, target)) break;
    backend.for_each(size_, Scale{solution, 1, candidate_.data()});
    const bool slow = refined > std::max(target, slow_refinement * error) ||
                      change > std::max(settled_change, slow_refinement * last_change);
    error = refined;
    if (slow) break;
  }
  factors_in_doubt_ = change > settled_change;
  return error;
}

}  // namespace thalweg
