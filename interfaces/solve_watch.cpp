#include "interfaces/solve_watch.hpp"

#include <chrono>
#include <cstdlib>

namespace thalweg {
namespace {

constexpr std::chrono::milliseconds polling_period{20};
/// Most set-ups end by themselves within this many seconds, and their result says more.
constexpr double grace = 0.5;
/// A signal within this many seconds of the first is the same request: `timeout` signals a program and then
/// its group.
constexpr double echo = 0.1;

}  // namespace

SolveWatch::SolveWatch(double time_limit, std::function<int(Status)> abandon)
    : time_limit_(time_limit), abandon_(std::move(abandon)) {
  sigemptyset(&signals_);
  sigaddset(&signals_, SIGINT);
  sigaddset(&signals_, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals_, &callers_mask_);
  thread_ = std::thread([this] { watch(); });
}

SolveWatch::~SolveWatch() {
  update([&] { finished_ = true; });
  wake_.notify_one();
  thread_.join();
  pthread_sigmask(SIG_SETMASK, &callers_mask_, nullptr);
}

void SolveWatch::update(const std::function<void()>& change) {
  const std::scoped_lock lock(mutex_);
  change();
}

void SolveWatch::disarm() {
  update([&] { abandon_ = nullptr; });
}

bool SolveWatch::interrupted() {
  collect_signals();
  return first_signal_ < infinity || StopOnSignal::requested();
}

void SolveWatch::collect_signals() {
  const timespec no_wait{};
  const int signal = sigtimedwait(&signals_, nullptr, &no_wait);
  if (signal <= 0) return;
  double first = infinity;
  if (first_signal_.compare_exchange_strong(first, clock_.seconds()) || clock_.seconds() < first + echo)
    return;
  static_cast<void>(std::signal(signal, SIG_DFL));
  pthread_sigmask(SIG_UNBLOCK, &signals_, nullptr);
  static_cast<void>(std::raise(signal));
}

void SolveWatch::watch() {
  double deadline = time_limit_;
  for (std::unique_lock lock(mutex_); !wake_.wait_for(lock, polling_period, [&] { return finished_; });) {
    if (interrupted()) deadline = std::min(deadline, clock_.seconds());
    if (abandon_ && clock_.seconds() > deadline + grace)
      std::_Exit(abandon_(interrupted() ? Status::interrupted : Status::time_limit));
  }
}

}  // namespace thalweg
