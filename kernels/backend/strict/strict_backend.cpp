// A back end that holds the CPU to a GPU's rules, so that breaking them shows without a GPU.

#include <cxxabi.h>
#include <fmt/core.h>

#include <cstdlib>
#include <numeric>
#include <typeinfo>

#include "core/errors.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/backend/lapack_operations.hpp"
#include "kernels/backend/launch_table.hpp"
#include "kernels/backend/lone_team.hpp"
#include "kernels/backend/recordings.hpp"

namespace thalweg {
namespace {

constexpr std::uintptr_t pointer_mark = 0x5A5A5A5A5A5A5A58;

/// Initialises any pointer with the mark, and any number with zero. Nested aggregates take one for each of
/// their own fields.
struct AnyField {
  template <class T>
    requires std::is_scalar_v<T>
  operator T() const {
    if constexpr (std::is_pointer_v<T>) {
      return reinterpret_cast<T>(pointer_mark);  // NOLINT(performance-no-int-to-ptr)
    } else {
      return T{};
    }
  }
};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-braces"
/// A kernel with the mark in each of its pointers.
template <class Kernel, class... Fields>
Kernel marked() {
  if constexpr (requires { Kernel{Fields{}..., AnyField{}}; }) {
    return marked<Kernel, Fields..., AnyField>();
  } else {
    return Kernel{Fields{}...};
  }
}
#pragma GCC diagnostic pop

/// The kernel's pointers, at their places among its words; null elsewhere.
template <class Kernel>
auto pointers_of(const Kernel& kernel) {
  std::array<const void*, sizeof(Kernel) / sizeof(void*)> pointers{};
  std::array<std::uintptr_t, sizeof(Kernel) / sizeof(void*)> marks{};
  const Kernel pattern = marked<Kernel>();
  std::memcpy(static_cast<void*>(pointers.data()), &kernel, sizeof(pointers));
  std::memcpy(marks.data(), &pattern, sizeof(marks));
  for (std::size_t k = 0; k < marks.size(); ++k) {
    if (marks[k] != pointer_mark) pointers[k] = nullptr;
  }
  return pointers;
}

std::string readable(const char* mangled) {
  const std::unique_ptr<char, void (*)(void*)> name(abi::__cxa_demangle(mangled, nullptr, nullptr, nullptr),
                                                    std::free);
  return name ? name.get() : mangled;
}

GuardedMemory::Access open_for(GuardedMemory& memory, std::span<const void* const> pointers,
                               const char* user) {
  for (const void* pointer : pointers) {
    if (pointer != nullptr && !memory.holds(pointer))
      throw Error(fmt::format("{} was handed an array that is not on the device", readable(user)));
  }
  return {memory, pointers};
}

/// Visits every index once, in steps of about 0.618 of the range, and in no particular direction.
template <class Visit>
void in_shuffled_order(Index count, const Visit& visit) {
  auto step = static_cast<Index>(0.618 * count) + 1;
  while (std::gcd(step, count) != 1) ++step;
  step %= count;
  for (Index done = 0, i = count - 1; done < count; ++done) {
    visit(i);
    i = i < count - step ? i + step : i - (count - step);
  }
}

/// Visits each task as early as its predecessors allow, beginning with the last, so that one which fails to
/// name a predecessor runs before it.
template <class Visit>
void in_hasty_order(const Sparsity& predecessors, const Visit& visit) {
  std::vector<Index> next(predecessors.start.begin(), predecessors.start.end() - 1), path;
  std::vector<bool> reached(next.size(), false);
  const auto reach = [&](Index task) {
    if (!reached[task]) path.push_back(task);
    reached[task] = true;
  };
  for (Index last = predecessors.rows() - 1; last >= 0; --last) {
    for (reach(last); !path.empty();) {
      const Index task = path.back();
      if (next[task] < predecessors.start[task + 1]) {
        reach(predecessors.column[next[task]++]);
      } else {
        visit(task);
        path.pop_back();
      }
    }
  }
}

class GuardedDenseOperations final : public DenseOperations {
 public:
  GuardedDenseOperations(Backend& backend, GuardedMemory& memory) : backend_(backend), memory_(memory) {}

  void factorize(const MatrixBlock& a, Index* pivots) override {
    const std::array<const void*, 2> arrays{a.data, pivots};
    const auto access = begin_call(arrays, "sytrf");
    lapack_->factorize(a, pivots);
  }

  void solve(const MatrixBlock& a, const Index* pivots, const MatrixBlock& b) override {
    const std::array<const void*, 3> arrays{a.data, pivots, b.data};
    const auto access = begin_call(arrays, "sytrs");
    lapack_->solve(a, pivots, b);
  }

  void subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b,
                        const MatrixBlock& c) override {
    const std::array<const void*, 3> arrays{a.data, b.data, c.data};
    const auto access = begin_call(arrays, "gemm");
    lapack_->subtract_product(a, transpose, b, c);
  }

 private:
  GuardedMemory::Access begin_call(std::span<const void* const> arrays, const char* routine) {
    backend_.begin_library_call();
    return open_for(memory_, arrays, routine);
  }

  Backend& backend_;
  GuardedMemory& memory_;
  std::unique_ptr<DenseOperations> lapack_ = make_lapack_operations();
};

class StrictBackend final : public CatalogueBackend<StrictBackend> {
 public:
  explicit StrictBackend(GuardedMemory::Guard guard)
      : CatalogueBackend({.description = "strict (a GPU's rules on the CPU)",
                          .shares_host_memory = false,
                          .simd = false,
                          .workers = 5,
                          .queues = true}),
        memory_(guard) {}

  void release(void* memory) noexcept override { memory_.release(memory); }

  std::unique_ptr<DenseOperations> make_dense_operations() override {
    return std::make_unique<GuardedDenseOperations>(*this, memory_);
  }

  /// Kernels run at once. Only their count is that of a GPU's queue.
  void submit() override {
    counted().submissions += recordings_.find(run_) != nullptr ? 1 : size_of(run_);
    run_.clear();
  }

  void begin_phase(const char* /*name*/) override { submit(); }
  void end_phase(Phase phase, double host_seconds) override {
    submit();
    Backend::end_phase(phase, host_seconds);
  }

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    run(kernel, [&] { in_shuffled_order(count, kernel); });
  }

  template <class Kernel>
  void run_reduce(Index count, const Kernel& kernel, std::size_t result) {
    auto totals = Totals<Kernel>::identity();
    run(kernel, [&] {
      in_shuffled_order(count, [&](Index i) { Totals<Kernel>::from(kernel(i)).fold_into(totals.field); });
    });
    totals.store(&results_[result]);
  }

  template <class Kernel>
  void run_teams(Index count, const Kernel& kernel, const TaskOrder* order) {
    const auto run_task = [&](Index task) {
      typename Kernel::Scratch scratch;
      std::memset(&scratch, 0xFF, sizeof(scratch));
      kernel(LoneTeam<true>{}, task, scratch);
    };
    run(kernel, [&] {
      order != nullptr ? in_hasty_order(order->predecessors, run_task) : in_shuffled_order(count, run_task);
    });
  }

 private:
  template <class Kernel, class Body>
  void run(const Kernel& kernel, const Body& body) {
    const auto pointers = pointers_of(kernel);
    const auto access = open_for(memory_, pointers, typeid(Kernel).name());
    run_.push_back(kernel_id<Kernel>);
    body();
  }

  const double* finish_work() override { return results_.data(); }

  void* do_allocate(std::size_t bytes) override { return memory_.allocate(bytes); }

  void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) override {
    if (memory_.holds(to, bytes) != (transfer == Transfer::to_device) ||
        memory_.holds(from, bytes) != (transfer == Transfer::to_host)) {
      throw Error("a copy names the wrong direction, or passes the end of a device array");
    }
    const std::array<const void*, 2> arrays{to, from};
    const GuardedMemory::Access access(memory_, arrays);
    std::memcpy(to, from, bytes);
  }

  GuardedMemory memory_;
  std::array<double, result_capacity> results_{};
  Recordings<bool>::Run run_;
  Recordings<bool> recordings_;
};

}  // namespace

std::unique_ptr<Backend> make_strict_backend(GuardedMemory::Guard guard) {
  return std::make_unique<StrictBackend>(guard);
}

}  // namespace thalweg
