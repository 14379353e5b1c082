#pragma once

#include <array>
#include <csignal>
#include <cstdlib>
#include <mutex>

namespace thalweg {

/// METIS seeds the C library's random generator, and takes over two signals and restores them without their
/// flags. While this lives it has a generator of its own, and afterwards the process is as it was.
class MetisGuard {
 public:
  MetisGuard()
      : lock_(one_at_a_time()), callers_generator_(initstate(1, generator_.data(), generator_.size())) {
    sigset_t termination;
    sigemptyset(&termination);
    sigaddset(&termination, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &termination, &mask_);
    sigaction(SIGTERM, nullptr, &on_termination_);
    sigaction(SIGABRT, nullptr, &on_abort_);
  }
  MetisGuard(const MetisGuard&) = delete;
  MetisGuard& operator=(const MetisGuard&) = delete;

  ~MetisGuard() {
    sigaction(SIGABRT, &on_abort_, nullptr);
    sigaction(SIGTERM, &on_termination_, nullptr);
    pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
    setstate(callers_generator_);
  }

 private:
  static std::mutex& one_at_a_time() {
    static std::mutex mutex;
    return mutex;
  }

  std::scoped_lock<std::mutex> lock_;
  alignas(8) std::array<char, 128> generator_{};  ///< the size of the default one
  char* callers_generator_;
  sigset_t mask_{};
  struct sigaction on_termination_{}, on_abort_{};
};

}  // namespace thalweg
