// Must come first, so that the kernels see the SIMD declarations.
#include "core/huge_pages.hpp"
#include "kernels/backend/cpu/vector_math.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <new>

#include "kernels/backend/backends.hpp"
#include "kernels/backend/lapack_operations.hpp"
#include "kernels/backend/launch_table.hpp"
#include "kernels/backend/lone_team.hpp"

namespace thalweg {
namespace {

constexpr std::align_val_t cache_line{64};
constexpr Index lanes = 8;
constexpr Index max_chunks = 64;

/// Fewer indices than this are not worth a thread. A kernel with heavy indices states its own `grain`.
template <class Kernel>
constexpr Index grain_of() {
  if constexpr (requires { Kernel::grain; }) {
    return Kernel::grain;
  } else {
    return 8192;
  }
}

/// Cuts a range by its length alone, so that sums do not depend on the number of threads.
struct Chunks {
  Chunks(Index indices, Index grain) : total(indices), count(std::clamp(indices / grain, 1, max_chunks)) {}
  Index begin(Index chunk) const { return static_cast<Index>(std::int64_t{total} * chunk / count); }

  Index total, count;
};

/// Takes the kernel by value, so that the compiler knows that its stores leave its fields alone.
template <class Kernel>
void for_each_in(Index begin, Index end, const Kernel kernel) {
  THALWEG_INDEPENDENT
  for (Index i = begin; i < end; ++i) kernel(i);
}

/// Keeps one running total for each SIMD lane, which fixes the order of the sums on every processor.
template <class Kernel>
Totals<Kernel> reduce_in(Index begin, Index end, const Kernel kernel) {
  using Fields = Totals<Kernel>;
  Fields totals = Fields::identity();
  Index i = begin;
  if (end - begin >= lanes) {
    alignas(64) double by_lane[Fields::size * lanes];
    for (std::size_t k = 0; k < Fields::size; ++k) std::fill_n(by_lane + k * lanes, lanes, totals.field[k]);
    for (; i <= end - lanes; i += lanes) {
      THALWEG_INDEPENDENT
      for (Index lane = 0; lane < lanes; ++lane)
        Fields::from(kernel(i + lane)).fold_into(by_lane + lane, lanes);
    }
    for (Index lane = 0; lane < lanes; ++lane) {
      Fields partial;
      for (std::size_t k = 0; k < Fields::size; ++k) partial.field[k] = by_lane[k * lanes + lane];
      partial.fold_into(totals.field);
    }
  }
  for (; i < end; ++i) Fields::from(kernel(i)).fold_into(totals.field);
  return totals;
}

class CpuBackend final : public CatalogueBackend<CpuBackend> {
 public:
  CpuBackend(int threads, InstructionSet set)
      : CatalogueBackend({.description = fmt::format("cpu ({}, {} thread{})", to_string(set), threads,
                                                     threads == 1 ? "" : "s"),
                          .shares_host_memory = true,
                          .simd = true,
                          .workers = threads}),
        set_(set) {}

  void release(void* memory) noexcept override { ::operator delete(memory, cache_line); }

  std::unique_ptr<DenseOperations> make_dense_operations() override { return make_lapack_operations(); }

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    const Chunks chunks(count, grain_of<Kernel>());
    for_each_chunk(chunks,
                   [&](Index chunk) { for_each_in(chunks.begin(chunk), chunks.begin(chunk + 1), kernel); });
  }

  template <class Kernel>
  void run_reduce(Index count, const Kernel& kernel, std::size_t result) {
    const Chunks chunks(count, grain_of<Kernel>());
    Totals<Kernel> partial[max_chunks];
    for_each_chunk(chunks, [&](Index chunk) {
      partial[chunk] = reduce_in(chunks.begin(chunk), chunks.begin(chunk + 1), kernel);
    });
    for (Index chunk = 1; chunk < chunks.count; ++chunk) partial[chunk].fold_into(partial[0].field);
    partial[0].store(&results_[result]);
  }

  /// Team kernels are shaped for a GPU, and gain nothing from wider instructions.
  template <class Kernel>
  void run_teams(Index count, const Kernel& kernel, const TaskOrder* order) {
    const std::vector<Index> one_level{0, count};
    const std::vector<Index>& level_start = order != nullptr ? order->level_start : one_level;
#pragma omp parallel num_threads(std::min(traits().workers, count))
    {
      typename Kernel::Scratch scratch;
      for (std::size_t level = 1; level < level_start.size(); ++level) {
#pragma omp for schedule(dynamic)
        for (Index task = level_start[level - 1]; task < level_start[level]; ++task)
          kernel(LoneTeam<false>{}, task, scratch);
      }
    }
  }

 private:
  void* do_allocate(std::size_t bytes) override {
    void* memory = ::operator new(bytes, cache_line);
    prefer_huge_pages(memory, bytes);
    return memory;
  }
  void do_copy(void* to, const void* from, std::size_t bytes, Transfer /*transfer*/) override {
    std::memcpy(to, from, bytes);
  }
  const double* finish_work() override { return results_.data(); }

  template <class Body>
  void for_each_chunk(const Chunks& chunks, const Body& body) {
    const auto run = [&](Index chunk) { run_with(set_, [&body, chunk] { body(chunk); }); };
    const int threads = std::min(traits().workers, chunks.count);
    if (threads == 1) {
      for (Index chunk = 0; chunk < chunks.count; ++chunk) run(chunk);
      return;
    }
#pragma omp parallel for num_threads(threads) schedule(static)
    for (Index chunk = 0; chunk < chunks.count; ++chunk) run(chunk);
  }

  InstructionSet set_;
  std::array<double, result_capacity> results_{};
};

}  // namespace

int resolve_threads(int threads) { return threads > 0 ? threads : omp_get_max_threads(); }

std::unique_ptr<Backend> make_cpu_backend(int threads, InstructionSet set) {
  return std::make_unique<CpuBackend>(resolve_threads(threads), set);
}

}  // namespace thalweg
