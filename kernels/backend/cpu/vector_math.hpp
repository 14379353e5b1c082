#pragma once

#include <cmath>

// glibc declares its SIMD elementary functions only under -ffast-math, which would also let the compiler
// assume that no value is NaN or infinite. Declaring them here gives the first without the second.

#if defined(THALWEG_HAVE_LIBMVEC) && __has_attribute(simd)
extern "C" {
#define THALWEG_SIMD_FUNCTION __attribute__((simd("notinbranch"))) double
THALWEG_SIMD_FUNCTION exp(double) noexcept;
THALWEG_SIMD_FUNCTION log(double) noexcept;
THALWEG_SIMD_FUNCTION sin(double) noexcept;
THALWEG_SIMD_FUNCTION cos(double) noexcept;
THALWEG_SIMD_FUNCTION pow(double, double) noexcept;
#undef THALWEG_SIMD_FUNCTION
}
#endif
