#pragma once

#include "linear_solvers/factorization.hpp"

namespace thalweg {

#ifdef THALWEG_HAVE_MUMPS
inline constexpr bool have_mumps = true;
#else
inline constexpr bool have_mumps = false;
#endif

/// MUMPS's multifrontal LDLᵀ with threshold pivoting, on host arrays. Defined only if have_mumps.
std::unique_ptr<Factorization> make_mumps();

}  // namespace thalweg
