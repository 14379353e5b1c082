#include "algorithms/methods/auto/watchdog.hpp"

namespace thalweg {
namespace {

// Wächter and Biegler's values.
constexpr int shortened_steps_before = 10;
constexpr int steps_on_probation = 3;

}  // namespace

bool Watchdog::is_due() const { return shortened_ >= shortened_steps_before; }

bool Watchdog::start(const StepRule& rule) {
  shortened_ = 0;
  parts_.iterate.save(saved_);
  if (!parts_.take_longest(rule, StepKind::watchdog)) return false;
  first_length_ = parts_.report.taken.primal;
  steps_left_ = steps_on_probation;
  return true;
}

bool Watchdog::go_on(const StepRule& rule, const std::function<bool()>& compute_step) {
  if (filter_.accepts(parts_.iterate.point(), first_length_)) {
    filter_.commit();
  } else if (--steps_left_ > 0 && compute_step() && parts_.take_longest(rule, StepKind::watchdog)) {
    return true;
  } else {
    parts_.iterate.restore(saved_);
  }
  steps_left_ = 0;
  return false;
}

}  // namespace thalweg
