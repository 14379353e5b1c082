#pragma once

#include "IpUtils.hpp"

// The BLAS operations on vectors. Entries are a step apart, and a source's step of 0 repeats one number.

namespace Ipopt {

IPOPTLIB_EXPORT Number IpBlasDot(Index size, const Number* x, Index x_step, const Number* y, Index y_step);
IPOPTLIB_EXPORT Number IpBlasNrm2(Index size, const Number* x, Index step);
IPOPTLIB_EXPORT Number IpBlasAsum(Index size, const Number* x, Index step);
/// Counts from 1.
IPOPTLIB_EXPORT Index IpBlasIamax(Index size, const Number* x, Index step);
IPOPTLIB_EXPORT void IpBlasCopy(Index size, const Number* x, Index x_step, Number* y, Index y_step);
IPOPTLIB_EXPORT void IpBlasAxpy(Index size, Number factor, const Number* x, Index x_step, Number* y,
                                Index y_step);
IPOPTLIB_EXPORT void IpBlasScal(Index size, Number factor, Number* x, Index step);

// Their names before Ipopt 3.14.
constexpr auto IpBlasDdot = IpBlasDot;
constexpr auto IpBlasDnrm2 = IpBlasNrm2;
constexpr auto IpBlasDasum = IpBlasAsum;
constexpr auto IpBlasIdamax = IpBlasIamax;
constexpr auto IpBlasDcopy = IpBlasCopy;
constexpr auto IpBlasDaxpy = IpBlasAxpy;
constexpr auto IpBlasDscal = IpBlasScal;

}  // namespace Ipopt
