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

class GuardedDenseOperations final : public DenseOperations {
 public:
  explicit GuardedDenseOperations(GuardedMemory& memory) : memory_(memory) {}

  void factorize(const MatrixBlock& a, Index* pivots) override {
    const std::array<const void*, 2> arrays{a.data, pivots};
    const auto access = open_for(memory_, arrays, "sytrf");
    lapack_->factorize(a, pivots);
  }

  void solve(const MatrixBlock& a, const Index* pivots, const MatrixBlock& b) override {
    const std::array<const void*, 3> arrays{a.data, pivots, b.data};
    const auto access = open_for(memory_, arrays, "sytrs");
    lapack_->solve(a, pivots, b);
  }

  void subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b,
                        const MatrixBlock& c) override {
    const std::array<const void*, 3> arrays{a.data, b.data, c.data};
    const auto access = open_for(memory_, arrays, "gemm");
    lapack_->subtract_product(a, transpose, b, c);
  }

 private:
  GuardedMemory& memory_;
  std::unique_ptr<DenseOperations> lapack_ = make_lapack_operations();
};

class StrictBackend final : public CatalogueBackend<StrictBackend> {
 public:
  explicit StrictBackend(GuardedMemory::Guard guard)
      : CatalogueBackend({.description = "strict (a GPU's rules on the CPU)",
                          .shares_host_memory = false,
                          .simd = false,
                          .workers = 5}),
        memory_(guard) {}

  void release(void* memory) noexcept override { memory_.release(memory); }

  std::unique_ptr<DenseOperations> make_dense_operations() override {
    return std::make_unique<GuardedDenseOperations>(memory_);
  }

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    const auto pointers = pointers_of(kernel);
    const auto access = open_for(memory_, pointers, typeid(Kernel).name());
    in_shuffled_order(count, kernel);
  }

  template <class Kernel>
  void run_reduce(Index count, const Kernel& kernel, void* result) {
    const auto pointers = pointers_of(kernel);
    const auto access = open_for(memory_, pointers, typeid(Kernel).name());
    auto totals = Totals<Kernel>::identity();
    in_shuffled_order(count, [&](Index i) { Totals<Kernel>::from(kernel(i)).fold_into(totals.field); });
    totals.store(result);
  }

 private:
  void* do_allocate(std::size_t bytes) override { return memory_.allocate(bytes); }

  void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) override {
    if (memory_.holds(to, bytes) != (transfer != Transfer::to_host) ||
        memory_.holds(from, bytes) != (transfer != Transfer::to_device)) {
      throw Error("a copy names the wrong direction, or passes the end of a device array");
    }
    const std::array<const void*, 2> arrays{to, from};
    const GuardedMemory::Access access(memory_, arrays);
    std::memcpy(to, from, bytes);
  }

  GuardedMemory memory_;
};

}  // namespace

std::unique_ptr<Backend> make_strict_backend(GuardedMemory::Guard guard) {
  return std::make_unique<StrictBackend>(guard);
}

}  // namespace thalweg
