// The three shapes in which the catalogue's kernels run on a CUDA device.

#include <cuda_runtime.h>

#include <algorithm>
#include <cub/block/block_reduce.cuh>
#include <cuda/atomic>

#include "kernels/backend/cuda/cuda_device.hpp"
#include "kernels/backend/launch_table.hpp"

namespace thalweg::cuda {
namespace {

constexpr int threads_per_block = 256;

template <class T>
using Atomic = ::cuda::atomic_ref<T, ::cuda::thread_scope_device>;

template <class Kernel>
struct ForEach {
  Kernel kernel;
  std::int64_t count;
};

template <class Kernel>
__global__ void __launch_bounds__(threads_per_block, 1) for_each_kernel(const ForEach<Kernel> job) {
  const std::int64_t i = std::int64_t{blockIdx.x} * threads_per_block + threadIdx.x;
  if (i < job.count) job.kernel(static_cast<Index>(i));
}

template <class Kernel>
struct Reduce {
  Kernel kernel;
  std::int64_t count;
  unsigned* finished;  ///< blocks
  Totals<Kernel>* of_blocks;
  Totals<Kernel>* result;
};

/// The block that finishes last folds all the blocks' totals. Shares and orders depend on `count` alone, so
/// the result repeats bit for bit.
template <class Kernel>
__global__ void __launch_bounds__(team_threads, 1) reduce_kernel(const Reduce<Kernel> job) {
  using Fields = Totals<Kernel>;
  using BlockReduce = cub::BlockReduce<Fields, team_threads>;
  __shared__ typename BlockReduce::TempStorage storage;
  __shared__ bool is_last;
  Fields mine = Fields::identity();
  const std::int64_t stride = std::int64_t{gridDim.x} * team_threads;
#pragma unroll 1
  for (std::int64_t i = blockIdx.x * team_threads + threadIdx.x; i < job.count; i += stride)
    Fields::from(job.kernel(static_cast<Index>(i))).fold_into(mine.field);

#pragma unroll 1
  for (bool is_final = gridDim.x == 1;; is_final = true) {
    const Fields all = BlockReduce(storage).Reduce(mine, [](Fields a, const Fields& b) {
      b.fold_into(a.field);
      return a;
    });
    if (threadIdx.x == 0) *(is_final ? job.result : job.of_blocks + blockIdx.x) = all;
    if (is_final) return;
    if (threadIdx.x == 0) {
      is_last = Atomic<unsigned>(*job.finished).fetch_add(1, ::cuda::memory_order_acq_rel) == gridDim.x - 1;
      if (is_last) *job.finished = 0;
    }
    __syncthreads();
    if (!is_last) return;
    mine = Fields::identity();
#pragma unroll 1
    for (unsigned block = threadIdx.x; block < gridDim.x; block += team_threads)
      job.of_blocks[block].fold_into(mine.field);
  }
}

struct BlockTeam {
  template <class Visit>
  THALWEG_KERNEL void each(Index count, const Visit& visit) const {
    strided(thread, team_threads, count, visit);
    barrier();
  }

  template <class Visit>
  THALWEG_KERNEL void each(Index rows, Index columns, const Visit& visit) const {
    each_column(columns,
                [&](Index j, const auto& each_row) { each_row(rows, [&](Index i) { visit(i, j); }); });
  }

  template <class Visit>
  THALWEG_KERNEL void each_column(Index columns, const Visit& visit) const {
    const auto each_row = [&](Index rows, const auto& visit_row) {
      strided(thread % team_lanes, team_lanes, rows, visit_row);
    };
    strided(thread / team_lanes, team_groups, columns, [&](Index j) { visit(j, each_row); });
    barrier();
  }

  template <class Visit>
  THALWEG_KERNEL static void strided(Index first, Index step, Index end, const Visit& visit) {
    // Most of these loops have a turn or two.
#ifdef __CUDA_ARCH__
#pragma unroll 1
#endif
    for (Index i = first; i < end; i += step) visit(i);
  }

  THALWEG_KERNEL void barrier() const {
#ifdef __CUDA_ARCH__
    __syncthreads();
#endif
  }

  THALWEG_KERNEL std::int64_t fetch_add(std::int64_t& counter, std::int64_t amount) const {
    return Atomic<std::int64_t>(counter).fetch_add(amount, ::cuda::memory_order_relaxed);
  }

  Index thread;
};

template <class Kernel>
struct Teams {
  Kernel kernel;
  // As in TaskOrder, or null.
  const Index* start;
  const Index* before;
  std::uint64_t* progress;
};

/// Ordered tasks are not taken by block number, since blocks may start in any order. A block draws a ticket,
/// so every task that it waits for belongs to a block that is already running, and none can wait for ever.
/// Tickets go on counting from launch to launch, and so do the marks of finished tasks, so neither needs
/// clearing.
template <class Kernel>
__global__ void __launch_bounds__(team_threads, 1) team_kernel(const Teams<Kernel> job) {
  __shared__ typename Kernel::Scratch scratch;
  __shared__ std::uint64_t ticket;
  const BlockTeam team{static_cast<Index>(threadIdx.x)};
  auto task = static_cast<Index>(blockIdx.x);
  std::uint64_t mark = 0;
  if (job.progress != nullptr) {
    if (threadIdx.x == 0)
      ticket = Atomic<std::uint64_t>(job.progress[gridDim.x]).fetch_add(1, ::cuda::memory_order_relaxed);
    __syncthreads();
    task = static_cast<Index>(ticket % gridDim.x);
    mark = ticket / gridDim.x + 1;
    for (Index p = job.start[task] + team.thread; p < job.start[task + 1]; p += team_threads) {
      const Atomic<std::uint64_t> earlier(job.progress[job.before[p]]);
      while (earlier.load(::cuda::memory_order_acquire) != mark) __nanosleep(50);
    }
    __syncthreads();
  }
  job.kernel(team, task, scratch);
  if (job.progress == nullptr) return;
  __syncthreads();
  if (threadIdx.x == 0) Atomic<std::uint64_t>(job.progress[task]).store(mark, ::cuda::memory_order_release);
}

class CudaBackend final : public CatalogueBackend<CudaBackend, CudaDevice> {
 public:
  explicit CudaBackend(const CudaSettings& settings)
      : CatalogueBackend(settings, reinterpret_cast<const void*>(for_each_kernel<Fill>)) {}

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    enqueue(for_each_kernel<Kernel>, (count - 1) / threads_per_block + 1, threads_per_block,
            ForEach<Kernel>{kernel, count});
  }

  template <class Kernel>
  void run_reduce(Index count, const Kernel& kernel, std::size_t result) {
    constexpr int indices_per_block = 4 * team_threads;
    using Fields = Totals<Kernel>;
    enqueue(reduce_kernel<Kernel>, std::min((count - 1) / indices_per_block + 1, most_reduction_blocks),
            team_threads,
            Reduce<Kernel>{kernel, count, reinterpret_cast<unsigned*>(reduction_memory()),
                           reinterpret_cast<Fields*>(reduction_memory() + 1),
                           reinterpret_cast<Fields*>(results_on_device() + result)});
  }

  template <class Kernel>
  void run_teams(Index count, const Kernel& kernel, const TaskOrder* order) {
    enqueue(team_kernel<Kernel>, count, team_threads,
            order != nullptr ? Teams<Kernel>{kernel, order->start, order->before, order->progress}
                             : Teams<Kernel>{kernel});
  }

 private:
  template <class Job>
  void enqueue(void (*function)(Job), int blocks, int threads, const Job& job) {
    queue().add(reinterpret_cast<const void*>(function), blocks, threads, &job, sizeof(job));
  }
};

}  // namespace
}  // namespace thalweg::cuda

/// The module's entry point. The caller owns the result.
extern "C" THALWEG_API thalweg::Backend* thalweg_make_cuda_backend(const thalweg::CudaSettings* settings) {
  return new thalweg::cuda::CudaBackend(*settings);
}
