#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "kernels/catalogue.hpp"
#include "kernels/kernel.hpp"

namespace thalweg {

enum class Transfer : std::uint8_t { to_device, to_host, within_device };

/// Where vectors live and kernels run. Launches take effect in order; a reduction or a copy to the host
/// waits for them. One thread at a time may use a back end.
class Backend {
 public:
  struct Traits {
    std::string description;
    bool shares_host_memory;  ///< host code and kernels may use each other's arrays
    bool simd;                ///< an index is a core with vector lanes, not one thread of thousands
    int workers;              ///< how many cores, or blocks of threads, run at once
  };

  explicit Backend(Traits traits) : traits_(std::move(traits)) {}
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  const Traits& traits() const { return traits_; }

  /// Throws when memory is exhausted.
  virtual void* allocate(std::size_t bytes) = 0;
  virtual void release(void* memory) noexcept = 0;
  virtual void copy(void* to, const void* from, std::size_t bytes, Transfer transfer) = 0;

  template <class Kernel>
    requires(!Reduction<Kernel>)
  void for_each(Index count, const Kernel& kernel) {
    if (count > 0) launch(kernel_id<Kernel>, count, &kernel, nullptr);
  }

  /// The result repeats bit for bit. Over no index, sums are 0, maxima −∞ and minima +∞.
  template <Reduction Kernel>
  typename Kernel::Result reduce(Index count, const Kernel& kernel) {
    typename Kernel::Result result{};
    launch(kernel_id<Kernel>, count, &kernel, &result);
    return result;
  }

 private:
  /// Runs entry `id` of the catalogue. `result` is host memory.
  virtual void launch(int id, Index count, const void* kernel, void* result) = 0;

  Traits traits_;
};

}  // namespace thalweg
