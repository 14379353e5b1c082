#pragma once

#include <csignal>

namespace thalweg {

/// While it lives, the first Ctrl-C or SIGTERM only asks the program to stop, and a second one kills it.
class StopOnSignal {
 public:
  StopOnSignal() {
    flag = 0;
    struct sigaction action{};
    action.sa_handler = [](int /*signal*/) { flag = 1; };
    action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    sigaction(SIGINT, &action, &interrupt_);
    sigaction(SIGTERM, &action, &terminate_);
  }
  StopOnSignal(const StopOnSignal&) = delete;
  StopOnSignal& operator=(const StopOnSignal&) = delete;
  ~StopOnSignal() {
    sigaction(SIGINT, &interrupt_, nullptr);
    sigaction(SIGTERM, &terminate_, nullptr);
  }

  static bool requested() { return flag != 0; }

 private:
  static inline volatile std::sig_atomic_t flag = 0;
  struct sigaction interrupt_{}, terminate_{};
};

}  // namespace thalweg
