// Uses only what Kokkos 3.4 to 5 have in common.

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cstdlib>
#include <mutex>

#include "core/errors.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/backend/lapack_operations.hpp"
#include "kernels/backend/launch_table.hpp"
#include "kernels/backend/pending_reductions.hpp"

namespace thalweg {
namespace kokkos_backend {  // not anonymous: device compilers need these functors to have names

using Space = Kokkos::DefaultExecutionSpace;
using Memory = Space::memory_space;
using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<Index>>;
template <class T, class Where>
using Unmanaged = Kokkos::View<T*, Where, Kokkos::MemoryTraits<Kokkos::Unmanaged>>;

constexpr bool on_host = Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible;

/// Sums must repeat bit for bit, which Kokkos's own reductions do not promise. So a reduction fills a fixed
/// number of shares, and folds those in the same way.
constexpr Index first_shares = on_host ? 256 : 32768;
constexpr Index second_shares = 128;

template <class Kernel>
struct Each {
  Kernel kernel;
  KOKKOS_INLINE_FUNCTION void operator()(Index i) const { kernel(i); }
};

template <class Fields>
struct Stored {
  const Fields* totals;
  KOKKOS_INLINE_FUNCTION Fields operator()(Index i) const { return totals[i]; }
};

/// A core takes a stretch of indices; neighbouring GPU threads take neighbouring ones.
template <class Fields, class Kernel>
struct FoldShare {
  Kernel kernel;
  Fields* totals;
  Index count, shares;

  KOKKOS_INLINE_FUNCTION void operator()(Index share) const {
    const std::int64_t first = on_host ? std::int64_t{count} * share / shares : share;
    const std::int64_t end = on_host ? std::int64_t{count} * (share + 1) / shares : count;
    Fields own = Fields::identity();
    for (std::int64_t i = first; i < end; i += on_host ? 1 : shares)
      Fields::from(kernel(static_cast<Index>(i))).fold_into(own.field);
    totals[share] = own;
  }
};

/// Starts Kokkos unless the application has. Kokkos cannot be started twice, so it then runs until exit.
void require_kokkos() {
  static std::mutex starting;
  const std::scoped_lock lock(starting);
  if (Kokkos::is_initialized()) return;
  Kokkos::initialize();
  if (std::atexit([] { Kokkos::finalize(); }) != 0) throw Error("cannot arrange for Kokkos to be finalized");
}

Backend::Traits traits_of_default_space() {
  require_kokkos();
  const int concurrency = Space().concurrency();
  return {.description = std::string("kokkos (") + Space::name() + ")",
          .shares_host_memory = on_host,
          .simd = on_host,
          .workers = on_host ? concurrency : std::max(1, concurrency / instances_per_block)};
}

class KokkosBackend final : public CatalogueBackend<KokkosBackend> {
 public:
  KokkosBackend()
      : CatalogueBackend(traits_of_default_space()),
        shares_("thalweg shares", (first_shares + second_shares) * max_reduction_fields),
        results_("thalweg results", PendingReductions::capacity) {}

  void release(void* memory) noexcept override { Kokkos::kokkos_free<Memory>(memory); }

  std::unique_ptr<DenseOperations> make_dense_operations() override {
    return on_host ? make_lapack_operations() : nullptr;
  }

  void begin_range(const char* name) override { Kokkos::Profiling::pushRegion(name); }
  void end_range() override { Kokkos::Profiling::popRegion(); }

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    launch_over(count, Each<Kernel>{kernel});
  }

  template <class Kernel>
  void run_reduce(Index count, const Kernel& kernel, void* result) {
    using Fields = Totals<Kernel>;
    auto* first = reinterpret_cast<Fields*>(shares_.data());
    auto* second = first + first_shares;
    auto* total = reinterpret_cast<Fields*>(results_.data() + pending_.add(result, sizeof(Fields)));
    const Index shares = std::min(count, first_shares);
    const Index groups = std::min(shares, second_shares);
    launch_over(shares, FoldShare<Fields, Kernel>{kernel, first, count, shares});
    launch_over(groups, FoldShare<Fields, Stored<Fields>>{{first}, second, shares, groups});
    launch_over(1, FoldShare<Fields, Stored<Fields>>{{second}, total, groups, 1});
  }

 private:
  template <class Functor>
  void launch_over(Index count, const Functor& functor) {
    Kokkos::parallel_for("thalweg", Range(0, count), functor);
    if (on_host) Kokkos::fence();  // host code reads the arrays directly
  }

  template <class To, class From>
  static void copy_between(void* to, const void* from, std::size_t bytes) {
    Kokkos::deep_copy(Unmanaged<char, To>(static_cast<char*>(to), bytes),
                      Unmanaged<const char, From>(static_cast<const char*>(from), bytes));
  }

  void* do_allocate(std::size_t bytes) override {
    try {
      return Kokkos::kokkos_malloc<Memory>("thalweg", bytes);
    } catch (const std::exception&) {
      throw Error("out of memory: Kokkos cannot allocate " + std::to_string(bytes) + " bytes");
    }
  }

  void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) override {
    switch (transfer) {
      case Transfer::to_device: return copy_between<Memory, Kokkos::HostSpace>(to, from, bytes);
      case Transfer::to_host: return copy_between<Kokkos::HostSpace, Memory>(to, from, bytes);
      case Transfer::within_device: return copy_between<Memory, Memory>(to, from, bytes);
    }
  }

  void finish_reductions() override {
    pending_.deliver(
        [&](double* host, std::size_t bytes) { do_copy(host, results_.data(), bytes, Transfer::to_host); });
  }

  Kokkos::View<double*, Memory> shares_, results_;
  PendingReductions pending_;
};

}  // namespace kokkos_backend

std::unique_ptr<Backend> make_kokkos_backend() { return std::make_unique<kokkos_backend::KokkosBackend>(); }

}  // namespace thalweg
