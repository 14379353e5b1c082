#pragma once

#include <chrono>
#include <limits>

namespace thalweg {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

struct Deadline {
  bool has_passed() const { return clock.seconds() >= seconds; }

  Stopwatch clock;
  double seconds = std::numeric_limits<double>::infinity();
};

}  // namespace thalweg
