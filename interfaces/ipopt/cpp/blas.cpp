// These are plain loops, since a build need not have a BLAS.

#include <cmath>

#include "interfaces/ipopt/include/IpBlas.hpp"

namespace Ipopt {
namespace {

/// Where entry k is. A negative step runs from the far end.
std::ptrdiff_t entry(std::ptrdiff_t k, Index size, Index step) {
  return (step < 0 ? k + 1 - size : k) * step;
}

}  // namespace

Number IpBlasDot(Index size, const Number* x, Index x_step, const Number* y, Index y_step) {
  Number total = 0;
  for (Index k = 0; k < size; ++k) total += x[entry(k, size, x_step)] * y[entry(k, size, y_step)];
  return total;
}

Number IpBlasNrm2(Index size, const Number* x, Index step) {
  Number total = 0;
  for (Index k = 0; k < size; ++k) total = std::hypot(total, x[entry(k, size, step)]);
  return total;
}

Number IpBlasAsum(Index size, const Number* x, Index step) {
  Number total = 0;
  for (Index k = 0; k < size; ++k) total += std::abs(x[entry(k, size, step)]);
  return total;
}

Index IpBlasIamax(Index size, const Number* x, Index step) {
  Index largest = 0;
  for (Index k = 1; k < size; ++k) {
    if (std::abs(x[entry(k, size, step)]) > std::abs(x[entry(largest, size, step)])) largest = k;
  }
  return size > 0 ? largest + 1 : 0;
}

void IpBlasCopy(Index size, const Number* x, Index x_step, Number* y, Index y_step) {
  for (Index k = 0; k < size; ++k) y[entry(k, size, y_step)] = x[entry(k, size, x_step)];
}

void IpBlasAxpy(Index size, Number factor, const Number* x, Index x_step, Number* y, Index y_step) {
  for (Index k = 0; k < size; ++k) y[entry(k, size, y_step)] += factor * x[entry(k, size, x_step)];
}

void IpBlasScal(Index size, Number factor, Number* x, Index step) {
  for (Index k = 0; k < size; ++k) x[entry(k, size, step)] *= factor;
}

}  // namespace Ipopt
