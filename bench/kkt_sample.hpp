#pragma once

#include <optional>
#include <vector>

#include "core/problem.hpp"
#include "linear_solvers/factorization.hpp"

namespace thalweg::bench {

/// A KKT matrix and a right-hand side, saved from a solve.
struct KktSample {
  Sparsity sparsity;
  std::vector<PivotKind> kinds;
  std::vector<double> off_diagonal, diagonal, rhs;
};

/// The system of the tenth iteration, or of the last one before that. Nothing if the solve takes no step.
std::optional<KktSample> save_kkt_system(const Problem& problem, double time_limit);

struct FactorTiming {
  double seconds = infinity;   ///< of one factorization and one solve, without the analysis
  double residual = infinity;  ///< over the sizes of the right-hand side and the solution
};

FactorTiming time_factorization(std::string_view name, const KktSample& sample, int threads);

}  // namespace thalweg::bench
