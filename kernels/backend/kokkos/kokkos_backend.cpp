// Uses only what Kokkos 3.4 to 5 have in common.

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <set>

#include "core/errors.hpp"
#include "core/stopwatch.hpp"
#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/backend/lapack_operations.hpp"
#include "kernels/backend/launch_table.hpp"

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

using TeamPolicy = Kokkos::TeamPolicy<Space>;

struct KokkosTeam {
  template <class Visit>
  KOKKOS_INLINE_FUNCTION void each(Index count, const Visit& visit) const {
    for (Index i = member.team_rank(); i < count; i += member.team_size()) visit(i);
    barrier();
  }

  template <class Visit>
  KOKKOS_INLINE_FUNCTION void each(Index rows, Index columns, const Visit& visit) const {
    each_column(columns,
                [&](Index j, const auto& each_row) { each_row(rows, [&](Index i) { visit(i, j); }); });
  }

  template <class Visit>
  KOKKOS_INLINE_FUNCTION void each_column(Index columns, const Visit& visit) const {
    const Index lanes = on_host ? 1 : team_lanes, rank = member.team_rank();
    const auto each_row = [&](Index rows, const auto& visit_row) {
      for (Index i = rank % lanes; i < rows; i += lanes) visit_row(i);
    };
    for (Index j = rank / lanes; j < columns; j += member.team_size() / lanes) visit(j, each_row);
    barrier();
  }

  KOKKOS_INLINE_FUNCTION void barrier() const { member.team_barrier(); }

  KOKKOS_INLINE_FUNCTION std::int64_t fetch_add(std::int64_t& counter, std::int64_t amount) const {
    return Kokkos::atomic_fetch_add(&counter, amount);
  }

  const TeamPolicy::member_type& member;
};

template <class Kernel>
struct EachTeam {
  using Scratch = typename Kernel::Scratch;
  static constexpr std::size_t alignment = alignof(double), scratch_bytes = sizeof(Scratch) + alignment;
  Kernel kernel;
  Index first;

  KOKKOS_INLINE_FUNCTION void operator()(const TeamPolicy::member_type& member) const {
    void* scratch = member.team_scratch(0).get_shmem_aligned(sizeof(Scratch), alignment);
    kernel(KokkosTeam{member}, first + member.league_rank(), *static_cast<Scratch*>(scratch));
  }
};

/// What the back ends have allocated. A solver may outlive Kokkos, which then wants its memory back first.
class Allocations {
 public:
  /// It is never destroyed, since Kokkos may be finalized at exit.
  static Allocations& all() {
    static Allocations& one = *new Allocations;
    return one;
  }

  /// Starts Kokkos unless the application has. Kokkos cannot be started twice, so it then runs until exit.
  void require_kokkos() {
    const std::scoped_lock lock(mutex_);
    if (watching_) return check_running();
    if (has_been_finalized()) refuse();
    if (!Kokkos::is_initialized()) {
      Kokkos::initialize();
      const auto finalize = [] {
        if (Kokkos::is_initialized()) Kokkos::finalize();
      };
      if (std::atexit(finalize) != 0) throw Error("cannot arrange for Kokkos to be finalized");
    }
    Kokkos::push_finalize_hook([this] { release_all(); });
    watching_ = true;
  }

  static void check_running() {
    if (!Kokkos::is_initialized()) refuse();
  }

  void* allocate(std::size_t bytes) {
    check_running();
    try {
      void* memory = Kokkos::kokkos_malloc<Memory>("thalweg", bytes);
      const std::scoped_lock lock(mutex_);
      return *held_.insert(memory).first;
    } catch (const std::exception&) {
      throw Error("out of memory: Kokkos cannot allocate " + std::to_string(bytes) + " bytes");
    }
  }

  void release(void* memory) {
    const std::scoped_lock lock(mutex_);
    if (held_.erase(memory) > 0) Kokkos::kokkos_free<Memory>(memory);
  }

 private:
  /// Kokkos cannot say so before its release 3.7.
  static bool has_been_finalized() {
#if KOKKOS_VERSION >= 30700
    return Kokkos::is_finalized();
#else
    return false;
#endif
  }

  [[noreturn]] static void refuse() {
    throw Error(
        "Kokkos has been finalized, and cannot be started again: solve before Kokkos::finalize, or on "
        "another device");
  }

  void release_all() {
    const std::scoped_lock lock(mutex_);
    for (void* memory : std::exchange(held_, {})) Kokkos::kokkos_free<Memory>(memory);
  }

  std::mutex mutex_;
  std::set<void*> held_;
  bool watching_ = false;
};

Backend::Traits traits_of_default_space() {
  Allocations::all().require_kokkos();
  const int concurrency = Space().concurrency();
  return {.description = std::string("kokkos (") + Space::name() + ")",
          .shares_host_memory = on_host,
          .simd = on_host,
          .workers = on_host ? concurrency : std::max(1, concurrency / instances_per_block),
          .has_dense_library = on_host};
}

class KokkosBackend final : public CatalogueBackend<KokkosBackend> {
 public:
  KokkosBackend()
      : CatalogueBackend(traits_of_default_space()),
        shares_(*this, (first_shares + second_shares) * max_reduction_fields),
        results_(*this, result_capacity) {}

  void release(void* memory) noexcept override { Allocations::all().release(memory); }

  std::unique_ptr<DenseOperations> make_dense_operations() override {
    return on_host ? make_lapack_operations() : nullptr;
  }

  void begin_phase(const char* name) override {
    Allocations::check_running();
    Kokkos::fence();
    Kokkos::Profiling::pushRegion(name);
    watch_ = {};
  }
  /// Kokkos has no events, so a phase's time costs a wait at each end.
  void end_phase(Phase phase, double /*host_seconds*/) override {
    if (!Kokkos::is_initialized()) return;
    Kokkos::fence();
    Kokkos::Profiling::popRegion();
    Backend::end_phase(phase, watch_.seconds());
  }

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    launch_over(count, Each<Kernel>{kernel});
  }

  template <class Kernel>
  void run_reduce(Index count, const Kernel& kernel, std::size_t result) {
    using Fields = Totals<Kernel>;
    auto* first = reinterpret_cast<Fields*>(shares_.data());
    auto* second = first + first_shares;
    auto* total = reinterpret_cast<Fields*>(results_.data() + result);
    const Index shares = std::min(count, first_shares);
    const Index groups = std::min(shares, second_shares);
    launch_over(shares, FoldShare<Fields, Kernel>{kernel, first, count, shares});
    launch_over(groups, FoldShare<Fields, Stored<Fields>>{{first}, second, shares, groups});
    launch_over(1, FoldShare<Fields, Stored<Fields>>{{second}, total, groups, 1});
  }

  /// Kokkos does not promise that teams which wait for each other all get to run, so each level is a launch.
  template <class Kernel>
  void run_teams(Index count, const Kernel& kernel, const TaskOrder* order) {
    const auto run_level = [&](Index first, Index end) {
      Allocations::check_running();
      TeamPolicy policy(end - first, on_host ? 1 : team_threads);
      policy.set_scratch_size(0, Kokkos::PerTeam(EachTeam<Kernel>::scratch_bytes));
      launch_with(policy, EachTeam<Kernel>{kernel, first});
    };
    if (order == nullptr) return run_level(0, count);
    for (std::size_t level = 1; level < order->level_start.size(); ++level)
      run_level(order->level_start[level - 1], order->level_start[level]);
  }

 private:
  template <class Policy, class Functor>
  static void launch_with(const Policy& policy, const Functor& functor) {
    Kokkos::parallel_for("thalweg", policy, functor);
    if (on_host) Kokkos::fence();  // host code reads the arrays directly
  }

  template <class Functor>
  static void launch_over(Index count, const Functor& functor) {
    Allocations::check_running();
    launch_with(Range(0, count), functor);
  }

  template <class To, class From>
  static void copy_between(void* to, const void* from, std::size_t bytes) {
    Allocations::check_running();
    Kokkos::deep_copy(Unmanaged<char, To>(static_cast<char*>(to), bytes),
                      Unmanaged<const char, From>(static_cast<const char*>(from), bytes));
  }

  void* do_allocate(std::size_t bytes) override { return Allocations::all().allocate(bytes); }

  void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) override {
    switch (transfer) {
      case Transfer::to_device: return copy_between<Memory, Kokkos::HostSpace>(to, from, bytes);
      case Transfer::to_host: return copy_between<Kokkos::HostSpace, Memory>(to, from, bytes);
    }
  }

  const double* finish_work() override {
    if (on_host) return results_.data();
    do_copy(fetched_.data(), results_.data(), sizeof(fetched_), Transfer::to_host);
    return fetched_.data();
  }

  Vector shares_, results_;
  std::array<double, result_capacity> fetched_{};
  Stopwatch watch_;
};

}  // namespace kokkos_backend

std::unique_ptr<Backend> make_kokkos_backend() { return std::make_unique<kokkos_backend::KokkosBackend>(); }

}  // namespace thalweg
