#pragma once

#include "core/stopwatch.hpp"
#include "kernels/backend/backend.hpp"

namespace thalweg {

/// Adds the time of the work that is launched while it lives to a phase, and shows it under the phase's name
/// in the back end's profiler.
class TimedRange {
 public:
  TimedRange(Backend& backend, Phase phase) : backend_(backend), phase_(phase) {
    backend.begin_phase(phase == &Timings::evaluation      ? "evaluation"
                        : phase == &Timings::analysis      ? "analysis"
                        : phase == &Timings::factorization ? "factorization"
                                                           : "linear solves");
  }
  TimedRange(const TimedRange&) = delete;
  TimedRange& operator=(const TimedRange&) = delete;
  ~TimedRange() { backend_.end_phase(phase_, watch_.seconds()); }

 private:
  Backend& backend_;
  Phase phase_;
  Stopwatch watch_;
};

}  // namespace thalweg
