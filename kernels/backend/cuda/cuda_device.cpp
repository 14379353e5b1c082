#include "kernels/backend/cuda/cuda_device.hpp"

#include <nvtx3/nvToolsExt.h>

#include "kernels/evaluation_kernels.hpp"

namespace thalweg::cuda {
namespace {

std::string mebibytes(std::size_t bytes) { return std::to_string(bytes >> 20) + " MiB"; }

int count_devices() {
  int count = 0;
  check(cudaGetDeviceCount(&count), "find a device");
  return count;
}

int resolve_device(int wanted) {
  const int count = count_devices();
  if (wanted >= count) {
    throw DeviceFault("there is no device cuda:" + std::to_string(wanted) + ": CUDA finds " +
                      std::to_string(count) + ", numbered from 0");
  }
  if (wanted < 0) check(cudaGetDevice(&wanted), "find a device");
  return wanted;
}

/// A pool makes allocation a step in the stream. cudaFree would wait for every other solve on the device.
cudaMemPool_t make_pool(int device) {
  int supported = 0;
  check(cudaDeviceGetAttribute(&supported, cudaDevAttrMemoryPoolsSupported, device), "query the device");
  if (supported == 0) return nullptr;
  cudaMemPoolProps properties{};
  properties.allocType = cudaMemAllocationTypePinned;
  properties.location.type = cudaMemLocationTypeDevice;
  properties.location.id = device;
  cudaMemPool_t pool = nullptr;
  check(cudaMemPoolCreate(&pool, &properties), "create a memory pool");
  // Beyond this much, freed memory goes back to the device at each wait, for the libraries and other
  // programs.
  std::uint64_t kept = std::uint64_t{256} << 20;
  cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept);
  return pool;
}

}  // namespace

/// What must exist before the traits do.
struct CudaDevice::Opened {
  Opened(const CudaSettings& settings, const void* kernel) {
    const int device = resolve_device(settings.device);
    const OnDevice on(device);
    check(cudaSetDevice(device), "use the device");
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, device), "query the device");
    const std::string name = std::string(properties.name) + ", compute capability " +
                             std::to_string(properties.major) + "." + std::to_string(properties.minor) +
                             ", " + mebibytes(properties.totalGlobalMem);
    cudaFuncAttributes attributes{};
    check(cudaFuncGetAttributes(&attributes, kernel), ("run this build on " + name).c_str());
    auto stream = static_cast<cudaStream_t>(settings.stream);
    if (stream == nullptr) {
      check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream");
      own_stream = decltype(own_stream)(stream);
    }
    traits = {.description = "cuda (device " + std::to_string(device) + ": " + name + ")",
              .shares_host_memory = false,
              .simd = false,
              .workers = properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor /
                         instances_per_block,
              .queues = true,
              .cuda = true,
              .device = device,
              .stream = stream,
              .compiling = settings.compiling};
  }

  Traits traits;
  Owned<cudaStream_t, cudaStreamDestroy> own_stream;
};

CudaDevice::CudaDevice(const CudaSettings& settings, const void* kernel)
    : CudaDevice(Opened(settings, kernel), OnDevice(resolve_device(settings.device))) {}

CudaDevice::CudaDevice(Opened opened, const OnDevice& /*on*/)
    : Backend(opened.traits), own_stream_(std::move(opened.own_stream)), pool_(make_pool(traits().device)) {
  void* memory = nullptr;
  check(cudaMalloc(&memory, (1 + most_reduction_blocks * max_reduction_fields) * sizeof(double)),
        "allocate device memory");
  reduction_memory_.reset(memory);
  check(cudaMemsetAsync(memory, 0, sizeof(double), stream_of(*this)), "clear device memory");
  // Reductions write straight to the host, which saves a copy for each wait.
  check(cudaHostAlloc(&memory, result_capacity * sizeof(double), cudaHostAllocMapped),
        "allocate pinned memory");
  results_.reset(memory);
  check(cudaHostGetDevicePointer(&memory, memory, 0), "map pinned memory");
  results_on_device_ = static_cast<double*>(memory);
  check(cudaHostAlloc(&memory, staging_capacity, cudaHostAllocDefault), "allocate pinned memory");
  staging_.reset(memory);
}

CudaDevice::~CudaDevice() { drain(); }

template <class Action>
void CudaDevice::deferring_faults(const Action& action) noexcept {
  try {
    action();
  } catch (...) {
    if (!fault_) fault_ = std::current_exception();
  }
}

void CudaDevice::drain() noexcept {
  const OnDevice on(*this);
  deferring_faults([&] { submit(); });
  cudaStreamSynchronize(stream_of(*this));
  queue_.forget_recordings();
}

void CudaDevice::submit() {
  if (queue_.empty()) return;
  const OnDevice on(*this);
  counted().submissions += queue_.submit(stream_of(*this));
}

void CudaDevice::launch_native(const void* function, int blocks, int threads, const void* argument,
                               std::size_t bytes) {
  ++counted().launches;
  queue_.add(function, blocks, threads, argument, bytes);
}

void* CudaDevice::do_allocate(std::size_t bytes) {
  const OnDevice on(*this);
  void* memory = nullptr;
  const cudaError_t status = pool_ ? cudaMallocFromPoolAsync(&memory, bytes, pool_.get(), stream_of(*this))
                                   : cudaMalloc(&memory, bytes);
  if (status == cudaErrorMemoryAllocation) {
    cudaGetLastError();
    std::size_t free = 0, total = 0;
    check(cudaMemGetInfo(&free, &total), "query the device's memory");
    throw DeviceFault("the GPU is out of memory: " + mebibytes(bytes) + " more are needed, and " +
                      mebibytes(free) + " of " + mebibytes(total) + " are free");
  }
  check(status, "allocate device memory");
  return memory;
}

void CudaDevice::release(void* memory) noexcept {
  const OnDevice on(*this);
  deferring_faults([&] {
    submit();
    if (!pool_) check(cudaStreamSynchronize(stream_of(*this)), "finish its work");
  });
  pool_ ? cudaFreeAsync(memory, stream_of(*this)) : cudaFree(memory);
}

void CudaDevice::do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) {
  const OnDevice on(*this);
  const cudaMemcpyKind kind =
      transfer == Transfer::to_device ? cudaMemcpyHostToDevice : cudaMemcpyDeviceToHost;
  check(cudaMemcpyAsync(to, from, bytes, kind, stream_of(*this)), "copy");
}

void CudaDevice::do_stage(void* to, const void* from, std::size_t bytes, std::size_t offset) {
  do_copy(to, std::memcpy(static_cast<std::byte*>(staging_.get()) + offset, from, bytes), bytes,
          Transfer::to_device);
}

const double* CudaDevice::finish_work() {
  const OnDevice on(*this);
  check(cudaStreamSynchronize(stream_of(*this)), "finish its work");
  if (fault_) std::rethrow_exception(std::exchange(fault_, nullptr));
  add_up_intervals();
  return static_cast<const double*>(results_.get());
}

// Events in the stream time a phase as the device went through it, and cost no wait.
void CudaDevice::begin_phase(const char* name) {
  submit();
  const OnDevice on(*this);
  if (used_intervals_ == intervals_.size()) {
    const auto make_event = [] {
      cudaEvent_t event = nullptr;
      check(cudaEventCreate(&event), "create an event");
      return Event(event);
    };
    intervals_.push_back({make_event(), make_event()});
  }
  check(cudaEventRecord(intervals_[used_intervals_].begin.get(), stream_of(*this)), "record an event");
  intervals_[used_intervals_++].phase = nullptr;
  nvtxRangePushA(name);
}

void CudaDevice::end_phase(Phase phase, double /*host_seconds*/) {
  const OnDevice on(*this);
  deferring_faults([&] {
    submit();
    check(cudaEventRecord(intervals_[used_intervals_ - 1].end.get(), stream_of(*this)), "record an event");
    intervals_[used_intervals_ - 1].phase = phase;
  });
  nvtxRangePop();
}

void CudaDevice::add_up_intervals() {
  const std::size_t used = std::exchange(used_intervals_, 0);
  for (std::size_t k = 0; k < used; ++k) {
    Interval& interval = intervals_[k];
    if (interval.phase == nullptr) {
      // The last one is still open. An earlier one has failed to end.
      if (k + 1 == used) std::swap(interval, intervals_[used_intervals_++]);
      continue;
    }
    float milliseconds = 0;
    if (cudaEventElapsedTime(&milliseconds, interval.begin.get(), interval.end.get()) == cudaSuccess)
      timed().*interval.phase += milliseconds / 1000.0;
  }
}

std::unique_ptr<DenseOperations> CudaDevice::make_dense_operations() {
  const OnDevice on(*this);
  return cuda::make_dense_operations(*this);
}

std::unique_ptr<SparseProduct> CudaDevice::make_sparse_product(const SparseProduct::Shape& shape) {
  const OnDevice on(*this);
  return cuda::make_sparse_product(*this, shape);
}

std::unique_ptr<KeySort> CudaDevice::make_key_sort() { return cuda::make_key_sort(*this); }

std::unique_ptr<KernelCompiler> CudaDevice::make_compiler() { return cuda::make_compiler(*this); }

}  // namespace thalweg::cuda

extern "C" THALWEG_API void thalweg_survey_cuda(thalweg::CudaSurvey* survey) {
  cudaRuntimeGetVersion(&survey->runtime_version);
  cudaDriverGetVersion(&survey->driver_version);
  survey->devices = thalweg::cuda::count_devices();
}
