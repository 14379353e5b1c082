// The runtime's functions for devices, memory, streams, events and launches.

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <optional>

#include "tests/cuda_stand_in/machine.hpp"

using namespace stand_in;

struct CUevent_st {
  using Time = std::optional<std::chrono::steady_clock::time_point>;
  int device;
  std::shared_ptr<Time> reached;
};
struct CUmemPoolHandle_st {
  int device;
};

namespace {

thread_local cudaError_t last_error = cudaSuccess;

struct Configuration {
  dim3 grid, block;
  std::size_t shared_bytes;
  cudaStream_t stream;
};
thread_local Configuration pushed;

void require_device(int device) {
  if (device < 0 || device >= Machine::devices) throw Refusal{cudaErrorInvalidDevice};
}

Memory& owner_of(const void* address) {
  for (Memory& memory : machine().memory) {
    if (memory.spans(address)) return memory;
  }
  throw Violation("the address is a device's");
}

void check_side(const void* address, std::size_t bytes, bool on_device) {
  if (on_device) return machine().require_on_device(address, bytes, "the device's side of a copy");
  for (const Memory& memory : machine().memory)
    require(!memory.spans(address), "the host's side of a copy is host memory");
}

}  // namespace

cudaError_t stand_in::serve_runtime(const char* function, const std::function<void()>& body) {
  cudaError_t status = cudaErrorInvalidValue;
  return serve(function, body, &status) == Outcome::success ? cudaSuccess : last_error = status;
}

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }
const char* cudaGetErrorName(cudaError_t error) { return cudaGetErrorString(error); }
const char* cudaGetErrorString(cudaError_t error) {
  switch (error) {
    case cudaSuccess: return "no error";
    case cudaErrorInvalidValue: return "invalid argument";
    case cudaErrorMemoryAllocation: return "out of memory";
    case cudaErrorIllegalAddress: return "an illegal memory access was encountered";
    default: return "unknown error";
  }
}

cudaError_t cudaRuntimeGetVersion(int* version) {
  return serve_runtime(__func__, [&] { *version = CUDART_VERSION; });
}
cudaError_t cudaDriverGetVersion(int* version) { return cudaRuntimeGetVersion(version); }
cudaError_t cudaGetDeviceCount(int* count) {
  return serve_runtime(__func__, [&] { *count = Machine::devices; });
}
cudaError_t cudaGetDevice(int* device) {
  return serve_runtime(__func__, [&] { *device = current_device; });
}
cudaError_t cudaSetDevice(int device) {
  return serve_runtime(__func__, [&] {
    require_device(device);
    current_device = device;
    machine().in_use[device] = true;
  });
}

/// The driver's one function that we call.
extern "C" int cuDevicePrimaryCtxGetState(int device, unsigned* /*flags*/, int* active) {
  return serve_runtime(__func__, [&] {
    require_device(device);
    *active = machine().in_use[device] ? 1 : 0;
  });
}

/// No toolkit knows this compute capability, so all device code arrives as PTX.
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return serve_runtime(__func__, [&] {
    require_device(device);
    *properties = {.name = "a stand-in on the CPU, not a GPU"};
    properties->major = 99;
    properties->totalGlobalMem = Memory::capacity;
    properties->multiProcessorCount = 2;
    properties->maxThreadsPerMultiProcessor = 2048;
  });
}

/// The second device has no memory pools, as some virtual GPUs have none.
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device) {
  return serve_runtime(__func__, [&] {
    require_device(device);
    const std::map<cudaDeviceAttr, int> known{{cudaDevAttrComputeCapabilityMajor, 99},
                                              {cudaDevAttrComputeCapabilityMinor, 0},
                                              {cudaDevAttrMultiProcessorCount, 2},
                                              {cudaDevAttrMaxGridDimX, 0x7FFFFFFF},
                                              {cudaDevAttrMaxSharedMemoryPerBlock, 48 << 10},
                                              {cudaDevAttrMemoryPoolsSupported, device == 0 ? 1 : 0}};
    require(known.contains(attribute), "the stand-in knows the attribute");
    *value = known.at(attribute);
  });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  return serve_runtime(__func__, [&] {
    *attributes = {.sharedSizeBytes = find_kernel(function).shared_bytes};
    attributes->maxThreadsPerBlock = static_cast<int>(find_kernel(function).most_threads);
    attributes->ptxVersion = find_kernel(function).architecture;
    attributes->binaryVersion = 990;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void* /*function*/,
                                                                   int /*threads*/, size_t /*shared_bytes*/,
                                                                   unsigned /*flags*/) {
  return serve_runtime(__func__, [&] { *blocks = 1; });
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  return serve_runtime(__func__, [&] {
    *total = Memory::capacity;
    *free = *total - machine().memory[current_device].used();
  });
}

cudaError_t cudaMalloc(void** memory, size_t bytes) {
  return serve_runtime(__func__, [&] { *memory = machine().memory[current_device].allocate(bytes); });
}

/// It need not wait for queued work, so it does not.
cudaError_t cudaFree(void* memory) {
  return serve_runtime(__func__, [&] {
    if (memory != nullptr) owner_of(memory).release(memory);
  });
}

cudaError_t cudaMemPoolCreate(cudaMemPool_t* pool, const cudaMemPoolProps* properties) {
  return serve_runtime(__func__, [&] {
    require(properties->allocType == cudaMemAllocationTypePinned &&
                properties->location.type == cudaMemLocationTypeDevice && properties->location.id == 0,
            "a pool is pinned, on a device that supports pools");
    *pool = new CUmemPoolHandle_st{properties->location.id};
  });
}
cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t /*pool*/, cudaMemPoolAttr /*attribute*/, void* /*value*/) {
  return serve_runtime(__func__, [] {});
}
cudaError_t cudaMemPoolDestroy(cudaMemPool_t pool) {
  return serve_runtime(__func__, [&] { delete pool; });
}

cudaError_t cudaMallocFromPoolAsync(void** memory, size_t bytes, cudaMemPool_t pool, cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    machine().enqueue(stream, [] {});
    *memory = machine().memory[pool->device].allocate(bytes);
  });
}

cudaError_t cudaFreeAsync(void* memory, cudaStream_t stream) {
  return serve_runtime(__func__,
                       [&] { machine().enqueue(stream, [memory] { owner_of(memory).release(memory); }); });
}

cudaError_t cudaHostAlloc(void** memory, size_t bytes, unsigned flags) {
  return serve_runtime(__func__, [&] {
    *memory = std::memset(new std::byte[bytes], 0xFF, bytes);
    if ((flags & cudaHostAllocMapped) != 0) machine().reachable[*memory] = bytes;
  });
}
cudaError_t cudaHostGetDevicePointer(void** on_device, void* on_host, unsigned flags) {
  return serve_runtime(__func__, [&] {
    require(flags == 0 && machine().reachable.contains(on_host), "the memory is mapped");
    *on_device = on_host;
  });
}
cudaError_t cudaFreeHost(void* memory) {
  return serve_runtime(__func__, [&] {
    machine().reachable.erase(memory);
    delete[] static_cast<std::byte*>(memory);
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    require(kind != cudaMemcpyDefault, "the stand-in is told the direction");
    ++machine().counts.copies;
    machine().enqueue(stream, [=] {
      check_side(to, bytes, kind == cudaMemcpyHostToDevice || kind == cudaMemcpyDeviceToDevice);
      check_side(from, bytes, kind == cudaMemcpyDeviceToHost || kind == cudaMemcpyDeviceToDevice);
      std::memcpy(to, from, bytes);
    });
  });
}

cudaError_t cudaMemsetAsync(void* memory, int value, size_t bytes, cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    machine().enqueue(stream, [=] {
      machine().require_on_device(memory, bytes, "memory to be set");
      std::memset(memory, value, bytes);
    });
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return serve_runtime(__func__,
                       [&] { machine().streams.insert(*stream = new CUstream_st{current_device}); });
}
cudaError_t cudaStreamCreate(cudaStream_t* stream) { return cudaStreamCreateWithFlags(stream, 0); }

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    ++machine().counts.synchronisations;
    machine().drain(machine().stream(stream));
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    require(machine().streams.erase(stream) == 1, "a stream is destroyed once");
    machine().drain(*std::unique_ptr<CUstream_st>(stream));
  });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  return serve_runtime(__func__, [&] { *event = new CUevent_st{current_device}; });
}
cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return serve_runtime(__func__, [&] { delete event; });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    require(event->device == machine().stream(stream).device, "an event and its stream are on one device");
    event->reached = std::make_shared<CUevent_st::Time>();
    machine().enqueue(stream, [reached = event->reached] { *reached = std::chrono::steady_clock::now(); });
  });
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t begin, cudaEvent_t end) {
  return serve_runtime(__func__, [&] {
    require(begin->reached && end->reached, "both events have been recorded");
    const CUevent_st::Time first = *begin->reached, last = *end->reached;
    if (!first || !last) throw Refusal{cudaErrorNotReady};
    *milliseconds = std::chrono::duration<float, std::milli>(*last - *first).count();
  });
}

cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             size_t shared_bytes, cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    ++machine().counts.single_launches;
    machine().enqueue(stream, [launch = KernelLaunch(function, grid, block, arguments, shared_bytes),
                               device = current_device] { launch.run(device); });
  });
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* launch, const void* function, void** arguments) {
  return cudaLaunchKernel(function, launch->gridDim, launch->blockDim, arguments, launch->dynamicSmemBytes,
                          launch->stream);
}

// nvcc turns <<< >>> into these.
extern "C" {

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes, cudaStream_t stream) {
  pushed = {grid, block, shared_bytes, stream};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes, void* stream) {
  *grid = pushed.grid;
  *block = pushed.block;
  *shared_bytes = pushed.shared_bytes;
  *static_cast<cudaStream_t*>(stream) = pushed.stream;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(cudaKernel_t kernel, dim3 grid, dim3 block, void** arguments,
                               size_t shared_bytes, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, grid, block, arguments, shared_bytes, stream);
}

}  // extern "C"
