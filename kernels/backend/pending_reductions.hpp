#pragma once

#include <array>
#include <cstring>
#include <utility>

#include "kernels/backend/backend.hpp"
#include "kernels/backend/totals.hpp"

namespace thalweg {

/// The reductions that a device has been given but not waited for. Their results collect in one device
/// array, so that one copy fetches them all.
class PendingReductions {
 public:
  static constexpr std::size_t capacity = Backend::max_joint_reductions * max_reduction_fields;

  /// Returns the place in the device array for a result that belongs at `destination`.
  std::size_t add(void* destination, std::size_t bytes) {
    waiting_.at(count_) = {destination, bytes};
    return count_++ * max_reduction_fields;
  }

  /// fetch(host, bytes) copies the start of the device array.
  template <class Fetch>
  void deliver(const Fetch& fetch) {
    const std::size_t count = std::exchange(count_, 0);
    std::array<double, capacity> host{};
    fetch(host.data(), count * max_reduction_fields * sizeof(double));
    for (std::size_t k = 0; k < count; ++k)
      std::memcpy(waiting_[k].first, &host[k * max_reduction_fields], waiting_[k].second);
  }

  /// After a failed launch the destinations are gone.
  void abandon() { count_ = 0; }

 private:
  std::array<std::pair<void*, std::size_t>, Backend::max_joint_reductions> waiting_{};
  std::size_t count_ = 0;
};

}  // namespace thalweg
