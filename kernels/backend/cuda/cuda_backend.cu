#include <cuda_runtime.h>
#include <nvtx3/nvToolsExt.h>

#include <algorithm>
#include <cub/block/block_reduce.cuh>
#include <memory>
#include <string>

#include "kernels/backend/cuda/cuda_support.hpp"
#include "kernels/backend/launch_table.hpp"
#include "kernels/backend/pending_reductions.hpp"

namespace thalweg::cuda {
namespace {

constexpr int threads_per_block = 256;
constexpr int max_reduction_blocks = 1024;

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

using Stream = Owned<cudaStream_t, cudaStreamDestroy>;

Backend::Traits traits_of_current_device(cudaStream_t stream) {
  int device = 0;
  check(cudaGetDevice(&device), "find a device");
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, device), "query the device");
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, for_each_kernel<Fill>), "run this build on the device");
  return {.description = std::string("cuda (") + properties.name + ")",
          .shares_host_memory = false,
          .simd = false,
          .workers =
              properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor / instances_per_block,
          .cuda = true,
          .stream = stream};
}

class CudaBackend final : public CatalogueBackend<CudaBackend> {
 public:
  /// `owned` is the same stream, or null if it is the caller's.
  CudaBackend(cudaStream_t stream, Stream owned)
      : CatalogueBackend(traits_of_current_device(stream)),
        stream_(stream),
        owned_stream_(std::move(owned)),
        partial_totals_(do_allocate(max_reduction_blocks * max_reduction_fields * sizeof(double))),
        results_(do_allocate(PendingReductions::capacity * sizeof(double))) {}

  void release(void* memory) noexcept override { cudaFree(memory); }

  std::unique_ptr<DenseOperations> make_dense_operations() override {
    return cuda::make_dense_operations(*this);
  }
  std::unique_ptr<SparseProduct> make_sparse_product(const SparseProduct::Shape& shape) override {
    return cuda::make_sparse_product(*this, shape);
  }

  void begin_range(const char* name) override { nvtxRangePushA(name); }
  void end_range() override { nvtxRangePop(); }

  template <class Kernel>
  void run_for_each(Index count, const Kernel& kernel) {
    for_each_kernel<<<blocks_for(count), threads_per_block, 0, stream_>>>(count, kernel);
    check_launch();
  }

  template <class Kernel>
  void run_reduce(Index count, const Kernel& kernel, void* result) {
    using Fields = Totals<Kernel>;
    const int blocks = std::min(blocks_for(count), max_reduction_blocks);
    auto* partial = static_cast<Fields*>(partial_totals_.get());
    auto* total = reinterpret_cast<Fields*>(static_cast<double*>(results_.get()) +
                                            pending_.add(result, sizeof(Fields)));
    reduce_kernel<<<blocks, threads_per_block, 0, stream_>>>(count, kernel, partial);
    check_launch();
    finish_reduction_kernel<<<1, threads_per_block, 0, stream_>>>(blocks, partial, total);
    check_launch();
  }

 private:
  void check_launch() {
    const cudaError_t status = cudaGetLastError();
    if (status != cudaSuccess) pending_.abandon();
    check(status, "launch a kernel");
  }

  void* do_allocate(std::size_t bytes) override {
    void* memory = nullptr;
    const cudaError_t status = cudaMalloc(&memory, bytes);
    if (status == cudaErrorMemoryAllocation) {
      cudaGetLastError();  // clears it, so that it is not blamed on a later launch
      std::size_t free = 0, total = 0;
      check(cudaMemGetInfo(&free, &total), "query the device's memory");
      const auto mebibytes = [](std::size_t count) { return std::to_string(count >> 20) + " MiB"; };
      throw Error("the GPU is out of memory: " + mebibytes(bytes) + " more are needed, and " +
                  mebibytes(free) + " of " + mebibytes(total) + " are free. Use --device cpu");
    }
    check(status, "allocate device memory");
    return memory;
  }

  void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) override {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream_), "copy");
    // The host array may be read, changed or freed as soon as this returns.
    if (transfer != Transfer::within_device) check(cudaStreamSynchronize(stream_), "finish its work");
  }

  void finish_reductions() override {
    pending_.deliver(
        [&](double* host, std::size_t bytes) { do_copy(host, results_.get(), bytes, Transfer::to_host); });
  }

  cudaStream_t stream_;
  Stream owned_stream_;
  Owned<void*, cudaFree> partial_totals_, results_;
  PendingReductions pending_;
};

}  // namespace
}  // namespace thalweg::cuda

/// The module's entry point. The caller owns the result.
extern "C" THALWEG_API thalweg::Backend* thalweg_make_cuda_backend(void* callers_stream) {
  using namespace thalweg::cuda;
  auto stream = static_cast<cudaStream_t>(callers_stream);
  if (stream != nullptr) return new CudaBackend(stream, nullptr);
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "find a device");
  return new CudaBackend(stream, Stream(stream));
}
