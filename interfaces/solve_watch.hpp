#pragma once

#include <atomic>
#include <condition_variable>
#include <csignal>
#include <functional>
#include <mutex>
#include <thread>

#include "core/stopwatch.hpp"
#include "interfaces/stop_on_signal.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

/// Ends a solve of the program in good order on Ctrl-C, on SIGTERM and at the time limit, whatever it is
/// doing.
///
/// The signals are blocked, in this thread and in all that it starts, and a thread of the watch's own
/// collects them. A handler would not do: METIS installs its own while it runs, and that crashes on any
/// thread but METIS's.
///
/// Once the iterations have begun, they only need to be told. Reading and ordering cannot be told, but have
/// no result worth waiting for, so the watch abandons them. A second signal kills the program.
class SolveWatch {
 public:
  /// `abandon` runs on the watch's thread, writes what result there is, and returns the exit status. Without
  /// it, the watch waits for the iterations.
  SolveWatch(double time_limit, std::function<int(Status)> abandon);
  SolveWatch(const SolveWatch&) = delete;
  SolveWatch& operator=(const SolveWatch&) = delete;
  ~SolveWatch();

  /// Runs `change`, which alters what `abandon` reads, while that cannot start.
  void update(const std::function<void()>& change);
  /// From now on the solve has a result of its own.
  void disarm();
  bool interrupted();

 private:
  void collect_signals();
  void watch();

  StopOnSignal for_older_threads_;
  Stopwatch clock_;
  double time_limit_;
  std::function<int(Status)> abandon_;
  sigset_t signals_{}, callers_mask_{};
  std::atomic<double> first_signal_ = infinity;  ///< on the clock
  bool finished_ = false;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::thread thread_;
};

}  // namespace thalweg
