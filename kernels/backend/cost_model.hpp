#pragma once

#include "thalweg/result.hpp"

namespace thalweg {

/// A prediction of the seconds that an A100 would take for this work. It has not been checked on any GPU.
///
/// The rates are shares of the published peaks of the 40 GB model. The shares and the latencies are
/// assumptions.
inline double predicted_gpu_seconds(const Activity& work) {
  constexpr double bytes_per_second = 0.5 * 1555e9, operations_per_second = 0.2 * 9.7e12;
  constexpr double transferred_per_second = 0.3 * 32e9;  // PCIe 4, from pageable memory
  constexpr double per_submission = 5e-6, per_kernel = 2e-6, per_wait = 10e-6, per_round = 5e-6;
  const auto number = [](std::int64_t count) { return static_cast<double>(count); };
  return per_submission * number(work.submissions) + per_kernel * number(work.launches) +
         per_wait * number(work.synchronisations) + per_round * number(work.rounds) +
         number(work.bytes_transferred) / transferred_per_second + work.device_bytes / bytes_per_second +
         work.operations / operations_per_second;
}

}  // namespace thalweg
