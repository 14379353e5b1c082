#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <tuple>

#include "kernels/backend/vendor_operations.hpp"
#include "kernels/catalogue.hpp"
#include "kernels/kernel.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

enum class Transfer : std::uint8_t { to_device, to_host, within_device };

/// A reduction and the number of its indices.
template <Reduction Kernel>
struct Over {
  Index count;
  Kernel kernel;
};
template <class Kernel>
Over(Index, Kernel) -> Over<Kernel>;

/// Where vectors live and kernels run. Launches take effect in order; a reduction or a copy to the host
/// waits for them. One thread at a time may use a back end.
class Backend {
 public:
  struct Traits {
    std::string description;
    bool shares_host_memory;  ///< host code and kernels may use each other's arrays
    bool simd;                ///< an index is a core with vector lanes, not one thread of thousands
    int workers;              ///< how many cores, or blocks of threads, run at once
    bool cuda = false;
    void* stream = nullptr;  ///< the cudaStream_t, if `cuda`
  };

  /// How many reductions may share one wait.
  static constexpr std::size_t max_joint_reductions = 4;

  explicit Backend(Traits traits) : traits_(std::move(traits)) {}
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  const Traits& traits() const { return traits_; }
  const Activity& activity() const { return activity_; }

  /// Throws when memory is exhausted.
  void* allocate(std::size_t bytes) {
    void* memory = do_allocate(bytes);
    ++activity_.allocations;
    activity_.bytes_allocated += static_cast<std::int64_t>(bytes);
    return memory;
  }
  virtual void release(void* memory) noexcept = 0;

  void copy(void* to, const void* from, std::size_t bytes, Transfer transfer) {
    if (transfer != Transfer::within_device) note_wait(bytes);
    do_copy(to, from, bytes, transfer);
  }

  template <class Kernel>
    requires(!Reduction<Kernel>)
  void for_each(Index count, const Kernel& kernel) {
    start(count, kernel, nullptr);
  }

  /// The result repeats bit for bit. Over no index, sums are 0, maxima −∞ and minima +∞.
  template <Reduction Kernel>
  typename Kernel::Result reduce(Index count, const Kernel& kernel) {
    return std::get<0>(reduce_all(Over{count, kernel}));
  }

  /// Runs several reductions in order, and waits once for them all.
  template <Reduction... Kernels>
  std::tuple<typename Kernels::Result...> reduce_all(const Over<Kernels>&... jobs) {
    static_assert(sizeof...(Kernels) <= max_joint_reductions);
    std::tuple<typename Kernels::Result...> results;
    std::apply([&](auto&... result) { (start(jobs.count, jobs.kernel, &result), ...); }, results);
    if (((jobs.count > 0) || ...)) {
      note_wait((sizeof(typename Kernels::Result) + ...));
      finish_reductions();
    }
    return results;
  }

  /// The platform's BLAS and LAPACK, or null.
  virtual std::unique_ptr<DenseOperations> make_dense_operations() { return nullptr; }
  /// The platform's product with a compressed-row matrix, or null. The arrays are in this back end's memory.
  virtual std::unique_ptr<SparseProduct> make_sparse_product(const SparseProduct::Shape& /*shape*/) {
    return nullptr;
  }

  /// Brackets a named stretch of work for a profiler.
  virtual void begin_range(const char* /*name*/) {}
  virtual void end_range() {}

  /// Counts a call that a platform library turns into launches of its own.
  void note_library_call() { ++activity_.launches; }

 private:
  template <class Kernel>
  void start(Index count, const Kernel& kernel, void* result) {
    if (count > 0) ++activity_.launches;
    if (count > 0 || result != nullptr) launch(kernel_id<Kernel>, count, &kernel, result);
  }

  void note_wait(std::size_t bytes) {
    ++activity_.synchronisations;
    activity_.bytes_transferred += static_cast<std::int64_t>(bytes);
  }

  virtual void* do_allocate(std::size_t bytes) = 0;
  virtual void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) = 0;
  /// Starts entry `id` of the catalogue. `result` is host memory, to be set by finish_reductions() at the
  /// latest.
  virtual void launch(int id, Index count, const void* kernel, void* result) = 0;
  virtual void finish_reductions() {}

  Traits traits_;
  Activity activity_;
};

}  // namespace thalweg
