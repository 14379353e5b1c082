#pragma once

#include "algorithms/methods/auto/filter.hpp"
#include "algorithms/methods/method.hpp"

namespace thalweg {

/// After many shortened steps, a few full ones may get round what the line search creeps along (Chamberlain,
/// Powell, Lemaréchal and Pedersen, 1982). They stand only if the filter accepts where they end.
class Watchdog {
 public:
  Watchdog(MethodParts& parts, Filter& filter)
      : parts_(parts), filter_(filter), saved_(parts.backend, parts.form.n(), parts.form.m()) {}

  /// Counts the steps in a row that the line search has shortened.
  void note_step(bool shortened) { shortened_ = shortened ? shortened_ + 1 : 0; }
  bool is_due() const;
  bool is_running() const { return steps_left_ > 0; }

  /// Takes the parts' step in full, on probation. Returns false if the functions are undefined there.
  bool start(const StepRule& rule);
  /// Takes another such step, which `compute_step` provides. Returns false once the probation is over, having
  /// kept its steps or undone them.
  bool go_on(const StepRule& rule, const std::function<bool()>& compute_step);

 private:
  MethodParts& parts_;
  Filter& filter_;
  PrimalDual saved_;
  int shortened_ = 0, steps_left_ = 0;
  double first_length_ = 1;
};

}  // namespace thalweg
