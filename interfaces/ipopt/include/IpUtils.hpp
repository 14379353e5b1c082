#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "IpDebug.hpp"
#include "IpTypes.hpp"

namespace Ipopt {

template <class T, class... More>
T Max(T first, T second, More... more) {
  return std::max<T>({first, second, more...});
}

template <class T, class... More>
T Min(T first, T second, More... more) {
  return std::min<T>({first, second, more...});
}

inline bool IsFiniteNumber(Number value) { return std::isfinite(value); }

/// Seconds that the process has spent in its own code, and in the system's.
IPOPTLIB_EXPORT Number CpuTime();
IPOPTLIB_EXPORT Number SysTime();
/// Seconds since the first call.
IPOPTLIB_EXPORT Number WallclockTime();

/// Uniform in [0, 1). Each thread has a sequence of its own, which IpResetRandom01 begins again.
IPOPTLIB_EXPORT Number IpRandom01();
IPOPTLIB_EXPORT void IpResetRandom01();

IPOPTLIB_EXPORT int Snprintf(char* text, long size, const char* format, ...)
    __attribute__((format(printf, 3, 4)));

}  // namespace Ipopt
