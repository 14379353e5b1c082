#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>

#include "core/sparsity.hpp"
#include "kernels/backend/cuda/cuda_settings.hpp"
#include "kernels/backend/totals.hpp"
#include "kernels/backend/vendor_operations.hpp"
#include "kernels/catalogue.hpp"
#include "kernels/team.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

enum class Transfer : std::uint8_t { to_device, to_host };

/// A reduction and the number of its indices.
template <Reduction Kernel>
struct Over {
  Index count;
  Kernel kernel;
};
template <class Kernel>
Over(Index, Kernel) -> Over<Kernel>;

/// Which tasks of a team kernel must end before which begin. task_graph.hpp makes it.
struct TaskOrder {
  Sparsity predecessors;           ///< each has a lower number than its task
  std::vector<Index> level_start;  ///< tasks from one of these up to the next are independent
  /// On the back end: `predecessors`, and a word for each task and one more, which begin as zeros.
  const Index* start = nullptr;
  const Index* before = nullptr;
  std::uint64_t* progress = nullptr;
};

/// The parts of a solve that are timed.
using Phase = double Timings::*;

template <class Value>
class Later;

/// Where vectors live and kernels run. Launches take effect in order, but perhaps only when the host waits:
/// for the result of a reduction, or for a copy to the host. One thread at a time may use a back end.
class Backend {
 public:
  struct Traits {
    std::string description;
    bool shares_host_memory;  ///< host code and kernels may use each other's arrays
    bool simd;                ///< an index is a core with vector lanes, not one thread of thousands
    int workers;              ///< how many cores, or blocks of threads, run at once
    bool has_dense_library = true;
    bool queues = false;  ///< launches are submitted in runs, which the back end counts itself
    bool cuda = false;
    int device = 0;          ///< its number, if `cuda`
    void* stream = nullptr;  ///< the cudaStream_t, if `cuda`
    Compiling compiling = Compiling::never;
  };

  /// One use of a kernel.
  struct Launch {
    int id;  ///< in the catalogue
    Index count;
    const void* kernel;
    std::size_t result;      ///< of a reduction: its place in the array of results
    const TaskOrder* order;  ///< of a team kernel, or null
  };

  /// How many results of reductions may be uncollected.
  static constexpr std::size_t result_slots = 31;
  static constexpr std::size_t result_capacity = result_slots * max_reduction_fields;
  /// With a queue, this many bytes may go to the device between two waits, and cause none.
  static constexpr std::size_t staging_capacity = std::size_t{8} << 20;

  explicit Backend(Traits traits) : traits_(std::move(traits)) {}
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  const Traits& traits() const { return traits_; }
  const Activity& activity() const { return activity_; }
  /// The time in each phase so far. It is complete after a wait.
  const Timings& seconds() const { return seconds_; }

  /// Throws when memory is exhausted.
  void* allocate(std::size_t bytes) {
    void* memory = do_allocate(bytes);
    ++activity_.allocations;
    activity_.bytes_allocated += static_cast<std::int64_t>(bytes);
    return memory;
  }
  virtual void release(void* memory) noexcept = 0;

  /// The host's array is free again when this returns.
  void copy(void* to, const void* from, std::size_t bytes, Transfer transfer) {
    submit();
    ++activity_.submissions;
    activity_.bytes_transferred += static_cast<std::int64_t>(bytes);
    if (traits_.queues && transfer == Transfer::to_device && bytes <= staging_capacity - staged_)
      return do_stage(to, from, bytes, std::exchange(staged_, staged_ + bytes));
    do_copy(to, from, bytes, transfer);
    wait();
  }

  template <class Kernel>
    requires(!Reduction<Kernel> && !TeamKernel<Kernel>)
  void for_each(Index count, const Kernel& kernel) {
    start(count, kernel, 0, nullptr);
  }

  /// Runs independent tasks.
  template <TeamKernel Kernel>
  void for_each_team(Index count, const Kernel& kernel) {
    start(count, kernel, 0, nullptr);
  }

  /// Runs each task after its predecessors, whose writes it then sees.
  template <TeamKernel Kernel>
  void for_each_team(const TaskOrder& order, const Kernel& kernel) {
    activity_.rounds += size_of(order.level_start) - 1;
    start(order.predecessors.rows(), kernel, 0, &order);
  }

  /// The result repeats bit for bit. Over no index, sums are 0, maxima −∞ and minima +∞.
  template <Reduction Kernel>
  Later<typename Kernel::Result> reduce_later(Index count, const Kernel& kernel) {
    using Fields = typename Kernel::Result;
    if (count == 0) {
      Fields result;
      Totals<Kernel>::identity().store(&result);
      return result;
    }
    Later<Fields> later(*this, take_slot());
    activity_.bytes_transferred += sizeof(Fields);
    start(count, kernel, later.slot_ * max_reduction_fields, nullptr);
    return later;
  }

  template <Reduction Kernel>
  typename Kernel::Result reduce(Index count, const Kernel& kernel) {
    return *reduce_later(count, kernel);
  }

  /// Runs several reductions in order, and waits once for them all.
  template <Reduction... Kernels>
  std::tuple<typename Kernels::Result...> reduce_all(const Over<Kernels>&... jobs) {
    const std::tuple<Later<typename Kernels::Result>...> results{reduce_later(jobs.count, jobs.kernel)...};
    return std::apply([](const auto&... result) { return std::tuple(*result...); }, results);
  }

  /// Hands the device what has been launched. Other code may then queue its own work behind that.
  virtual void submit() {}

  /// Returns when all work is done.
  void wait() {
    submit();
    results_ = finish_work();
    awaited_ = 0;
    staged_ = 0;
    ++activity_.synchronisations;
  }

  // The platform's own libraries, or null. Arrays are in this back end's memory.
  virtual std::unique_ptr<DenseOperations> make_dense_operations() { return nullptr; }
  virtual std::unique_ptr<SparseProduct> make_sparse_product(const SparseProduct::Shape& /*shape*/) {
    return nullptr;
  }
  virtual std::unique_ptr<KeySort> make_key_sort() { return nullptr; }
  virtual std::unique_ptr<KernelCompiler> make_compiler() { return nullptr; }

  /// Brackets a phase, for its time and for a profiler. Phases do not nest.
  virtual void begin_phase(const char* /*name*/) {}
  virtual void end_phase(Phase phase, double host_seconds) { seconds_.*phase += host_seconds; }

  /// Comes before each call to a platform's library, which counts as one launch.
  void begin_library_call() {
    submit();
    ++activity_.launches;
    ++activity_.submissions;
  }

  /// Counts a wait within a library.
  void note_library_wait() { ++activity_.synchronisations; }

  /// Counts what a launch does beyond one pass over the arrays that it names.
  void note_work(double bytes, double operations, std::int64_t rounds = 0) {
    activity_.rounds += rounds;
    activity_.device_bytes += bytes;
    activity_.operations += operations;
  }

  /// Notes a fault that has been recovered from, for the result of the solve.
  void warn(std::string warning) { warnings_.push_back(std::move(warning)); }
  std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }

 protected:
  Activity& counted() { return activity_; }
  Timings& timed() { return seconds_; }

 private:
  template <class Value>
  friend class Later;

  template <class Kernel>
  void start(Index count, const Kernel& kernel, std::size_t result, const TaskOrder* order) {
    if (count == 0) return;
    ++activity_.launches;
    if (!traits_.queues) ++activity_.submissions;
    // Most of a kernel's fields point to arrays of as many bytes for each index as the pointer has.
    activity_.device_bytes += 1.0 * count * sizeof(Kernel);
    launch({kernel_id<Kernel>, count, &kernel, result, order});
  }

  std::size_t take_slot() {
    std::size_t slot = 0;
    while ((taken_ >> slot & 1U) != 0) ++slot;
    if (slot == result_slots) throw std::logic_error("too many results of reductions are uncollected");
    taken_ |= 1U << slot;
    awaited_ |= 1U << slot;
    return slot;
  }
  void free_slot(std::size_t slot) { taken_ &= ~(1U << slot); }

  void collect(std::size_t slot, void* result, std::size_t bytes) {
    if ((awaited_ >> slot & 1U) != 0) wait();
    std::memcpy(result, results_ + slot * max_reduction_fields, bytes);
  }

  virtual void* do_allocate(std::size_t bytes) = 0;
  /// It may end only with the next finish_work().
  virtual void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) = 0;
  /// A copy to the device that is done with `from` at once. It may use a staging buffer from `offset` on.
  virtual void do_stage(void* to, const void* from, std::size_t bytes, std::size_t /*offset*/) {
    do_copy(to, from, bytes, Transfer::to_device);
  }
  virtual void launch(const Launch& launch) = 0;
  /// Waits for what was submitted, and returns the array of results as the host can read it.
  virtual const double* finish_work() = 0;

  Traits traits_;
  Activity activity_;
  Timings seconds_;
  std::vector<std::string> warnings_;
  std::uint32_t taken_ = 0, awaited_ = 0;  ///< a bit for each slot
  std::size_t staged_ = 0;
  const double* results_ = nullptr;
};

/// The result of a reduction, which costs a wait only if there has been none since its launch. It must not
/// outlive its back end.
template <class Value>
class Later {
 public:
  Later(const Value& known = {}) : value_(known) {}
  Later(Later&& other) noexcept
      : backend_(std::exchange(other.backend_, nullptr)), slot_(other.slot_), value_(other.value_) {}
  Later& operator=(Later&& other) noexcept {
    std::swap(backend_, other.backend_);
    std::swap(slot_, other.slot_);
    value_ = other.value_;
    return *this;
  }
  ~Later() {
    if (backend_ != nullptr) backend_->free_slot(slot_);
  }

  const Value& operator*() const {
    if (backend_ != nullptr) {
      backend_->collect(slot_, &value_, sizeof(value_));
      std::exchange(backend_, nullptr)->free_slot(slot_);
    }
    return value_;
  }
  const Value* operator->() const { return &**this; }

 private:
  friend class Backend;
  Later(Backend& backend, std::size_t slot) : backend_(&backend), slot_(slot) {}

  mutable Backend* backend_ = nullptr;  ///< until the result is collected
  std::size_t slot_ = 0;
  mutable Value value_{};
};

}  // namespace thalweg
