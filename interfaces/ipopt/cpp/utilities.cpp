// The C++ interface's small helpers: ownership, exceptions, clocks and random numbers.

#include <sys/resource.h>

#include <random>

#include "core/stopwatch.hpp"
#include "interfaces/ipopt/include/IpException.hpp"

namespace Ipopt {
namespace {

Number seconds_used(timeval rusage::* kind) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<Number>((usage.*kind).tv_sec) + 1e-6 * static_cast<Number>((usage.*kind).tv_usec);
}

thread_local std::minstd_rand random_numbers;

}  // namespace

ReferencedObject::~ReferencedObject() = default;

void ReferencedObject::lose_owner() const {
  if (--owners_ == 0) delete this;
}

IpoptException::~IpoptException() = default;

void IpoptException::ReportException(const Journalist& journalist, EJournalLevel level) const {
  journalist.Printf(level, J_MAIN, "%s:%d: %s: %s\n", file_.c_str(), line_, type_.c_str(), message_.c_str());
}

Number CpuTime() { return seconds_used(&rusage::ru_utime); }
Number SysTime() { return seconds_used(&rusage::ru_stime); }

Number WallclockTime() {
  static const thalweg::Stopwatch clock;
  return clock.seconds();
}

Number IpRandom01() { return std::uniform_real_distribution<Number>()(random_numbers); }
void IpResetRandom01() { random_numbers.seed(); }

int Snprintf(char* text, long size, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int length = std::vsnprintf(text, std::max(size, 0L), format, values);
  va_end(values);
  return length;
}

}  // namespace Ipopt
