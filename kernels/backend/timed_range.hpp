#pragma once

#include "core/stopwatch.hpp"
#include "kernels/backend/backend.hpp"

namespace thalweg {

/// Adds its own lifetime to a total, and shows it under a name in the back end's profiler.
class TimedRange {
 public:
  TimedRange(Backend& backend, const char* name, double& total) : backend_(backend), total_(total) {
    backend.begin_range(name);
  }
  TimedRange(const TimedRange&) = delete;
  TimedRange& operator=(const TimedRange&) = delete;
  ~TimedRange() {
    backend_.end_range();
    total_ += watch_.seconds();
  }

 private:
  Backend& backend_;
  double& total_;
  Stopwatch watch_;
};

}  // namespace thalweg
