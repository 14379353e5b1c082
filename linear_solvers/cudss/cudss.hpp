#pragma once

#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// What the cuDSS module does. It is kept this small because nothing behind it runs without a GPU.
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
  };

  virtual ~CsrSolver() = default;

  virtual void analyse(const System& system) = 0;
  /// Factorizes the current values, with no pivot search. Counts nothing as zero. All counts are zero if it
  /// fails.
  virtual Inertia factorize() = 0;
  virtual void solve() = 0;
};

bool has_cudss();

/// Loads the module. Throws an Error that says why if there is none, or the back end is not CUDA.
std::unique_ptr<CsrSolver> make_cudss_solver(const Backend& backend);

/// Makes a Factorization of such a solver. A zero eigenvalue is reported with the sign expected of its row.
std::unique_ptr<Factorization> make_csr_factorization(Backend& backend, std::unique_ptr<CsrSolver> solver);

}  // namespace thalweg
