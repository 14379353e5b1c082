#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>

namespace thalweg::devices {

struct Finding {
  enum Outcome : std::uint8_t { passed, failed, skipped };
  Outcome outcome = failed;
  std::string text;
};

/// Holds a device to what the CPU computes.
struct Check {
  std::string name;
  std::function<Finding(const std::string& device)> run;
};

/// From copies up to whole solves, so that the first to fail is nearest to the cause.
std::span<const Check> checks();

}  // namespace thalweg::devices
