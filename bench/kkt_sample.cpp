#include "bench/kkt_sample.hpp"

#include <algorithm>

#include "algorithms/solve.hpp"
#include "core/stopwatch.hpp"
#include "kernels/backend/backends.hpp"
#include "linear_solvers/kkt/refined_solver.hpp"

namespace thalweg::bench {
namespace {

/// Keeps the latest matrix that was good enough to be solved with, and its first right-hand side.
class Recorder final : public Factorization {
 public:
  Recorder(std::unique_ptr<Factorization> real, KktSample& sample)
      : real_(std::move(real)), sample_(sample) {}

  std::string description() const override { return real_->description(); }
  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    real_->analyse(off_diagonal, kinds);
  }
  Inertia inertia() const override { return real_->inertia(); }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    off_diagonal_ = off_diagonal;
    diagonal_ = diagonal;
    return real_->factorize(off_diagonal, diagonal);
  }

  void solve(const double* rhs, double* solution) override {
    if (diagonal_ != nullptr) {
      sample_.off_diagonal.assign(off_diagonal_, off_diagonal_ + sample_.sparsity.entries());
      sample_.diagonal.assign(diagonal_, diagonal_ + sample_.kinds.size());
      sample_.rhs.assign(rhs, rhs + sample_.kinds.size());
      diagonal_ = nullptr;
    }
    real_->solve(rhs, solution);
  }

 private:
  std::unique_ptr<Factorization> real_;
  KktSample& sample_;
  const double *off_diagonal_ = nullptr, *diagonal_ = nullptr;
};

double relative_residual(const KktSample& sample, const std::vector<double>& solution) {
  double largest = 0, size = std::numeric_limits<double>::min();
  for (Index i = 0; i < sample.sparsity.rows(); ++i) {
    double residual = sample.rhs[i] - sample.diagonal[i] * solution[i];
    for (Index p = sample.sparsity.start[i]; p < sample.sparsity.start[i + 1]; ++p)
      residual -= sample.off_diagonal[p] * solution[sample.sparsity.column[p]];
    if (!std::isfinite(residual)) return infinity;
    largest = std::max(largest, std::abs(residual));
    size = std::max({size, std::abs(sample.rhs[i]), std::abs(solution[i])});
  }
  return largest / size;
}

}  // namespace

std::optional<KktSample> save_kkt_system(const Problem& problem, double time_limit) {
  KktSample sample;
  Engine engine(
      {.max_iter = 10, .time_limit = time_limit, .threads = 1, .linear_solver = "ldl", .device = "cpu"});
  engine.solve(problem, {.on_iteration = [](const Progress&) { return false; }});
  KktAnalysis* analysis = engine.analysis();
  if (analysis == nullptr) return std::nullopt;
  sample = {analysis->sparsity, analysis->kinds};
  analysis->fast = std::make_unique<Recorder>(std::move(analysis->fast), sample);
  engine.solve(problem);
  if (sample.rhs.empty()) return std::nullopt;
  return sample;
}

FactorTiming time_factorization(std::string_view name, const KktSample& sample, int threads) {
  const auto backend = make_cpu_backend(threads);
  const auto factorization = make_factorization(name, *backend, {threads});
  factorization->analyse(sample.sparsity, sample.kinds);
  std::vector<double> solution(sample.rhs.size());
  FactorTiming timing;
  // The first run includes MUMPS's analysis and both solvers' page faults, so there are always two.
  const Stopwatch total;
  for (int run = 0; run < 2 || (run < 6 && total.seconds() < 0.2); ++run) {
    const Stopwatch clock;
    if (!factorization->factorize(sample.off_diagonal.data(), sample.diagonal.data())) return {};
    factorization->solve(sample.rhs.data(), solution.data());
    timing.seconds = std::min(timing.seconds, clock.seconds());
  }
  timing.residual = relative_residual(sample, solution);
  return timing;
}

}  // namespace thalweg::bench
