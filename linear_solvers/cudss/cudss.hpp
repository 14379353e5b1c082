#pragma once

#include <functional>

#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// What the cuDSS module does. Its functions throw a DeviceFault for any status but success.
class CsrSolver {
 public:
  /// The lower triangle with the diagonal, in compressed rows, and the two vectors of a solve. All are device
  /// arrays that stay in place.
  struct System {
    Index size, entries;
    const Index* start;
    const Index* columns;
    const double* values;
    const double* rhs;
    double* solution;
    bool is_ordered;  ///< the rows are to be eliminated as they are numbered
  };

  virtual ~CsrSolver() = default;

  /// Only once.
  virtual void analyse(const System& system) = 0;
  /// Factorizes the current values, with no pivot search. Pivots below safe_pivot count as perturbed, and
  /// nothing as zero. All counts are zero if it fails.
  virtual Inertia factorize() = 0;
  virtual void solve() = 0;
};

bool has_cudss();

/// Loads the module and the library. Throws an Error that says why if it cannot.
std::unique_ptr<CsrSolver> make_cudss_solver(Backend& backend, const FactorizationSettings& settings);

/// The `cudss` factorization. The library is trusted with a matrix only if it finds no small pivot, since it
/// knows neither what sign a replacement should have nor when a column is null. `cusolver` takes the other
/// matrices, those that need pivoting, and all of them once the library has failed.
std::unique_ptr<Factorization> make_csr_factorization(
    Backend& backend, const FactorizationSettings& settings,
    std::function<std::unique_ptr<CsrSolver>()> make_solver);

}  // namespace thalweg
