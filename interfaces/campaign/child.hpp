#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/stopwatch.hpp"

namespace thalweg::campaign {

/// A running program. It is killed when this is destroyed, or when this process dies.
class Child {
 public:
  struct Ending {
    int exit_status = 0, signal = 0;  ///< one of them counts
    double peak_mib = 0;
  };

  /// Its output and errors go to the file. `variable` is a NAME=VALUE for its environment, or empty.
  Child(std::vector<std::string> command, const std::string& variable, const std::filesystem::path& output);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  double seconds() const { return clock_.seconds(); }
  double resident_mib() const;
  void kill() const;
  /// Nothing while it runs. After an ending, only the destructor may be called.
  std::optional<Ending> poll();

 private:
  pid_t id_ = 0;
  Stopwatch clock_;
};

}  // namespace thalweg::campaign
