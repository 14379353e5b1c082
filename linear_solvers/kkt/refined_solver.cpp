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

/// The backward error, except that a huge solution, the mark of a singular matrix, excuses no residual.
double backward_error(const FinishResidual::Result& norms) {
  if (!std::isfinite(norms.residual_sum)) return infinity;
  if (norms.residual_sum == 0) return 0;
  return norms.residual / (norms.rhs + std::min(norms.solution, 1e6 * norms.rhs));
}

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
                             int expected_factorizations, const TypicalValues& typical)
    : context_(context),
      analysis_(find_analysis(context, std::move(off_diagonal), std::move(kinds))),
      settings_{resolve_threads(context.options.threads),
                expected_factorizations,
                context.ranks,
                &analysis_->deadline,
                nullptr,
                context.options.cudss_deterministic == "on"},
      size_(sparsity().rows()),
      watched_rows_(size_),
      rows_(context.backend, sparsity(), size_),
      off_diagonal_(context.backend, sparsity().column.size()),
      diagonal_(context.backend, size_),
      residual_(context.backend, size_),
      candidate_(context.backend, size_) {
  analysis_->deadline = {context.clock, context.options.time_limit};
  if (!analysis_->fast) analysis_->fast = analyse_first_choice(typical);
  active_ = analysis_->fast.get();
  context.result.linear_solver = active_->description();
  context.log.line("linear solver {}", context.result.linear_solver);
}

std::unique_ptr<Factorization> RefinedSolver::analyse_first_choice(const TypicalValues& typical) {
  const TimedRange range(context_.backend, &Timings::analysis);
  Backend& backend = context_.backend;
  const Options& options = context_.options;
  const std::string_view name =
      options.linear_solver == "auto" ? default_factorization(backend) : options.linear_solver;
  FactorizationSettings settings = settings_;
  settings.sharing = context_.sharing;
  auto factorization = make_factorization(name, backend, settings);
  // Condensing needs the primal rows first, which a nested Hessian's are not.
  if (options.kkt == "condensed" && std::ranges::is_partitioned(analysis_->kinds, [](PivotKind kind) {
        return kind == PivotKind::positive;
      })) {
    factorization = make_condensed(backend, std::move(factorization));
  } else if (name != "mumps") {
    factorization = make_pairable(backend, std::move(factorization));
  }
  factorization->analyse_with(sparsity(), analysis_->kinds, typical);
  analysis_->has_history = !typical.diagonal.empty();
  if (context_.sharing == nullptr || !std::exchange(context_.sharing->reused, false))
    ++context_.result.counts.analyses;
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
  analysis_->has_history = true;
  const bool many = replaced_many() || (policy_.lifts() && !pivoting_);
  policy_.end_lifting();
  if (many) {
    const TimedRange range(context_.backend, &Timings::analysis);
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
    const TimedRange range(context_.backend, &Timings::analysis);
    ++context_.result.counts.analyses;
    const std::string_view name = context_.backend.traits().shares_host_memory ? "ldl" : "cusolver";
    auto whole = make_factorization(name, context_.backend, settings_);
    whole->set_pivot_threshold(PivotPolicy::threshold);
    whole->analyse(sparsity(), analysis_->kinds);
    analysis_->fallback = std::move(whole);
    context_.log.line("This matrix needs pivoting. For the steps marked p, {} factorizes it whole.", name);
  }
  return *analysis_->fallback;
}

bool RefinedSolver::factorize(Index most_negative) {
  pivoting_ = policy_.pivots();
  if (pivoting_) analysis_->has_history = true;
  can_pivot_ = analysis_->fast->set_pivot_threshold(pivoting_ ? PivotPolicy::threshold : 0);
  active_ = can_pivot_ || !pivoting_ ? analysis_->fast.get() : &fallback();
  const TimedRange range(context_.backend, &Timings::factorization);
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
  // The factors of a positive definite matrix are stable in any order. Those of a condensed one are of
  // another matrix, and a GPU's are checked all the same, which costs it no wait.
  const bool definite =
      can_pivot_ && !waits_cost() && inertia().positive == size_ && inertia().perturbed == 0;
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

Later<FinishResidual::Result> RefinedSolver::update_residual(const double* rhs, const double* solution) {
  rows_.multiply(off_diagonal_.data(), solution, residual_.data());
  return context_.backend.reduce_later(size_,
                                       FinishResidual{residual_.data(), rhs, diagonal_.data(), solution});
}

double RefinedSolver::solve(const double* rhs, double* solution, double target, const Sequel& sequel) {
  bool sequel_done = false;
  double error = unrefined_error_;
  {
    const TimedRange range(context_.backend, &Timings::linear_solves);
    apply_inverse(rhs, solution);
    if (factors_in_doubt_ || trust_margin * unrefined_error_ > target)
      error = refine(rhs, solution, target, waits_cost() ? sequel : Sequel(), sequel_done);
  }
  if (sequel && !sequel_done) sequel(solution);
  return error;
}

// A replaced pivot acts as a shift. Where the matrix is ill-conditioned that changes the solution entirely,
// and yet leaves a residual that is small beside the other rows'. Only the size of a correction shows it.
double RefinedSolver::refine(const double* rhs, double* solution, double target, const Sequel& early,
                             bool& sequel_done) {
  Backend& backend = context_.backend;
  const auto anticipate = [&](const double* guess) {
    if (early) early(guess);
    sequel_done = static_cast<bool>(early);
  };
  double change = factors_in_doubt_ && watched_rows_ > 0 ? infinity : 0;
  Later<FinishResidual::Result> norms = update_residual(rhs, solution);
  // A step that will probably be needed is launched without waiting to hear so.
  const bool expected =
      waits_cost() && (change > 0 || (unrefined_error_ > target && unrefined_error_ < infinity));
  if (!expected) anticipate(solution);
  for (int step = 0; step < max_refinement_steps; ++step) {
    if (step > 0 || !expected) {
      const double error = backward_error(*norms);
      if (step == 0 && error > 0) unrefined_error_ = error;
      if (step == 0 && error == 0) change = 0;
      if ((error <= target && change <= settled_change) || error == infinity) break;
    }
    apply_inverse(residual_.data(), candidate_.data());
    const Index watched = change > 0 ? watched_rows_ : 0;
    const auto correction = backend.reduce_later(watched, Norms{candidate_.data()});
    const auto whole = backend.reduce_later(watched, Norms{solution});
    backend.for_each(size_, Combine{candidate_.data(), 1, candidate_.data(), 1, solution});
    Later<FinishResidual::Result> refined_norms = update_residual(rhs, candidate_.data());
    anticipate(candidate_.data());

    const double error = backward_error(*norms), refined = backward_error(*refined_norms);
    if (step == 0 && error > 0) unrefined_error_ = error;
    const double last_change =
        std::exchange(change, correction->max() > 0 ? correction->max() / whole->max() : 0);
    if (refined >= std::max(error, target)) {
      sequel_done = false;
      break;
    }
    backend.for_each(size_, Scale{solution, 1, candidate_.data()});
    norms = std::move(refined_norms);
    if (refined > std::max(target, slow_refinement * error) ||
        change > std::max(settled_change, slow_refinement * last_change))
      break;
  }
  factors_in_doubt_ = change > settled_change;
  return backward_error(*norms);
}

}  // namespace thalweg
