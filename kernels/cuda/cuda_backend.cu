#include <cuda_runtime.h>

#include <algorithm>
#include <cub/block/block_reduce.cuh>
#include <memory>
#include <string>

#include "core/errors.hpp"
#include "kernels/launch_table.hpp"

namespace thalweg {
namespace {

constexpr int threads_per_block = 256;
constexpr int max_reduction_blocks = 1024;

void check(cudaError_t status, const char* action) {
  if (status != cudaSuccess) throw Error(std::string("CUDA cannot ") + action + ": " + cudaGetErrorString(status));
}

int blocks_for(Index count) { return (count - 1) / threads_per_block + 1; }

template <class Kernel>
__global__ void for_each_kernel(Index count, Kernel kernel) {
  const std::int64_t i = std::int64_t{blockIdx.x} * threads_per_block + threadIdx.x;
  if (i < count) kernel(static_cast<Index>(i));
}

/// Folds term(i) over the block's share of the indices into totals[blockIdx.x]. Shares and the order within
/// a block depend on `count` alone, so the result repeats bit for bit.
template <class Fields, class Term>
__device__ void reduce_in_block(Index count, const Term& term, Fields* totals) {
  Fields mine = Fields::identity();
  const std::int64_t stride = std::int64_t{gridDim.x} * threads_per_block;
  for (std::int64_t i = blockIdx.x * threads_per_block + threadIdx.x; i < count; i += stride) {
    term(static_cast<Index>(i)).fold_into(mine.field);
  }
  using BlockReduce = cub::BlockReduce<Fields, threads_per_block>;
  __shared__ typename BlockReduce::TempStorage storage;
  const Fields all = BlockReduce(storage).Reduce(mine, [](Fields a, const Fields& b) {
    b.fold_into(a.field);
    return a;
  });
  if (threadIdx.x == 0) totals[blockIdx.x] = all;
}

template <class Kernel>
__global__ void reduce_kernel(Index count, Kernel kernel, Totals<Kernel>* totals) {
  reduce_in_block(count, [&](Index i) { return Totals<Kernel>::from(kernel(i)); }, totals);
}

template <class Fields>
__global__ void finish_reduction_kernel(Index count, const Fields* partial, Fields* total) {
  reduce_in_block(count, [&](Index i) { return partial[i]; }, total);
}

Backend::Traits current_device_traits() {
  int device = 0;
  check(cudaGetDevice(&device), "find a device");
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, device), "query the device");
  return {.description = std::string("cuda (") + properties.name + ")",
          .shares_host_memory = false,
          .simd = false,
          .workers = properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor / instances_per_block};
}

class CudaBackend final : public CatalogueBackend<CudaBackend> {
 public:
  CudaBackend() : CatalogueBackend(current_device_traits()) {
    cudaStream_t stream = nullptr;
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream");
    stream_.reset(stream);
    partial_totals_.reset(allocate((max_reduction_blocks + 1) * max_reduction_fields * sizeof(double)));
  }

  void* allocate(std::size_t bytes) override {
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes), ("allocate " + std::to_string(bytes) + " bytes on the device").c_str());
    return memory;
  }

  void release(void* memory) noexcept override { cudaFree(memory); }

  void copy(void* to, const void* from, std::size_t bytes, Transfer transfer) override {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream_.get()), "copy");
    // The host array may be read, changed or freed as soon as this returns.
    if (transfer != Transfer::within_device) check(cudaStreamSynchronize(stream_.get()), "finish its work");
  }

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    for_each_kernel<<<blocks_for(count), threads_per_block, 0, stream_.get()>>>(count, kernel);
    check(cudaGetLastError(), "launch a kernel");
  }

  template <class Kernel>
  Totals<Kernel> run_reduce(Index count, const Kernel& kernel) {
    const int blocks = std::min(blocks_for(count), max_reduction_blocks);
    auto* partial = static_cast<Totals<Kernel>*>(partial_totals_.get());
    reduce_kernel<<<blocks, threads_per_block, 0, stream_.get()>>>(count, kernel, partial);
    check(cudaGetLastError(), "launch a reduction");
    finish_reduction_kernel<<<1, threads_per_block, 0, stream_.get()>>>(blocks, partial, partial + blocks);
    check(cudaGetLastError(), "launch a reduction");
    Totals<Kernel> totals;
    copy(&totals, partial + blocks, sizeof(totals), Transfer::to_host);
    return totals;
  }

 private:
  std::unique_ptr<CUstream_st, cudaError_t (*)(cudaStream_t)> stream_{nullptr, cudaStreamDestroy};
  std::unique_ptr<void, cudaError_t (*)(void*)> partial_totals_{nullptr, cudaFree};
};

}  // namespace
}  // namespace thalweg

/// The module's entry point. The caller owns the result.
extern "C" [[gnu::visibility("default")]] thalweg::Backend* thalweg_make_cuda_backend() {
  return new thalweg::CudaBackend();
}
