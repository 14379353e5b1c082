#pragma once

#include "linear_solvers/factorization.hpp"

namespace thalweg {

#ifdef THALWEG_HAVE_MUMPS
inline constexpr bool have_mumps = true;
#else
inline constexpr bool have_mumps = false;
#endif

// The rest is defined only if have_mumps.

/// MUMPS's multifrontal LDLᵀ with threshold pivoting, on host arrays, and spread over the ranks if there are
/// any.
std::unique_ptr<Factorization> make_mumps(const FactorizationSettings& settings);

/// Does this rank's part of rank 0's factorizations, until rank 0 dismisses it.
void serve_mumps(Ranks& ranks);
void dismiss_mumps_servers(Ranks& ranks);

}  // namespace thalweg
