#pragma once

#include <cmath>
#include <cstdint>

#include "core/types.hpp"

// A kernel is an aggregate of pointers into back-end memory and of scalars, with a const call operator for
// one index. The calls for different indices must be independent. A kernel that returns a struct of doubles
// is a reduction: the struct's `folds` says how each field is combined over the indices.
// Every kernel is listed in catalogue.hpp, and each back end compiles that list.

#if defined(__CUDACC__) || defined(__HIPCC__)
#define THALWEG_DEVICE_COMPILER
#endif

#ifdef THALWEG_DEVICE_COMPILER
#define THALWEG_KERNEL __host__ __device__ __forceinline__
#else
#define THALWEG_KERNEL [[gnu::always_inline]] inline
#endif

// Tells the vectoriser that the iterations of the next loop do not depend on each other.
#if defined(THALWEG_DEVICE_COMPILER)
#define THALWEG_INDEPENDENT
#elif defined(__clang__)
#define THALWEG_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define THALWEG_INDEPENDENT _Pragma("GCC ivdep") _Pragma("GCC unroll 1")
#endif

// Keeps the vectoriser out of a loop that is too short to repay its set-up.
#if defined(__x86_64__) && !defined(THALWEG_DEVICE_COMPILER)
#define THALWEG_KEEP_SCALAR(value) asm("" : "+x"(value))
#else
#define THALWEG_KEEP_SCALAR(value)
#endif

namespace thalweg {

// The functions of an Expression would hide these, where both are declared.
using ::acos, ::acosh, ::asin, ::asinh, ::atan, ::atan2, ::atanh, ::cos, ::cosh, ::exp, ::log, ::pow, ::sin,
    ::sinh, ::sqrt, ::tan, ::tanh;

/// Only a sum carries a NaN through. A reduction that must notice one includes a sum.
enum class Fold : std::uint8_t { sum, max, min };

/// The folds of a reduction's fields, in their order.
template <Fold... folds>
struct Folds {};

THALWEG_KERNEL double larger(double a, double b) { return a > b ? a : b; }
THALWEG_KERNEL double smaller(double a, double b) { return a < b ? a : b; }
THALWEG_KERNEL double clamped(double value, double low, double high) {
  return value < low ? low : (value > high ? high : value);
}

template <Fold fold>
THALWEG_KERNEL double combine(double total, double value) {
  if constexpr (fold == Fold::sum) {
    return total + value;
  } else {
    return fold == Fold::max ? larger(value, total) : smaller(value, total);
  }
}

template <Fold fold>
inline constexpr double identity_of = fold == Fold::sum ? 0.0 : (fold == Fold::max ? -infinity : infinity);

template <class Kernel>
concept Reduction = requires { typename Kernel::Result; };

}  // namespace thalweg
