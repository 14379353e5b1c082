#pragma once

#include <fmt/core.h>

#include <functional>
#include <string_view>
#include <utility>

namespace thalweg {

/// Sends lines of text to the caller's sink. Without a sink nothing is formatted.
class Log {
 public:
  /// Receives one line, without its line end.
  using Sink = std::function<void(std::string_view)>;

  Log() = default;
  explicit Log(Sink sink) : sink_(std::move(sink)) {}

  bool enabled() const { return static_cast<bool>(sink_); }

  template <class... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) const {
    if (sink_) sink_(fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  Sink sink_;
};

}  // namespace thalweg
