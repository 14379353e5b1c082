// The stand-in's devices: their memory, their streams and their faults. This is not a GPU.

#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "tests/cuda_stand_in/controls.hpp"
#include "tests/cuda_stand_in/thread.hpp"

/// Work waits here until the host synchronises, so that code which forgets to do so reads stale memory.
struct CUstream_st {
  int device;
  std::deque<std::function<void()>> work;
};

namespace stand_in {

/// A call has broken a documented precondition, or queued work has failed.
struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};
/// A failure that a correct program may meet.
struct Refusal {
  cudaError_t status;
};

inline void require(bool condition, const char* rule) {
  if (!condition) throw Violation(rule);
}

/// One device's memory. Host code that touches it faults, and addresses are not used twice.
class Memory {
 public:
  static constexpr std::uint64_t capacity = std::uint64_t{8} << 30;

  Memory();
  const Arena& arena() const { return arena_; }
  std::uint64_t used() const { return used_; }

  /// It is filled with NaNs.
  void* allocate(std::size_t bytes);
  void release(void* memory);
  bool holds(const void* address, std::size_t bytes) const;
  bool spans(const void* address) const {
    return reinterpret_cast<std::uint64_t>(address) - arena_.base < Arena::size;
  }

  /// Lets the calling thread at the memory, or no longer.
  void set_open(bool open) const;

 private:
  void mark(std::uint64_t offset, std::uint64_t bytes, bool allocated) const;

  Arena arena_{};
  std::map<std::uint64_t, std::uint64_t> sizes_;  ///< by offset
  std::uint64_t end_ = 0, used_ = 0;
};

struct Machine {
  static constexpr int devices = 2;

  CUstream_st& stream(cudaStream_t handle);
  /// The stream must be the current device's.
  void enqueue(cudaStream_t handle, std::function<void()> work);
  void drain(CUstream_st& stream);
  /// Throws a Violation unless the array is in the current device's memory.
  void require_on_device(const void* address, std::size_t bytes, const char* what) const;

  std::recursive_mutex mutex;
  Memory memory[devices];
  CUstream_st legacy_streams[devices] = {{0}, {1}};
  std::set<CUstream_st*> streams;
  std::map<const void*, std::size_t> reachable;  ///< host memory that kernels may use
  bool broken = false;                           ///< by a kernel's fault, which lasts
  bool in_use[devices] = {};
  Counts counts;
  std::map<std::string, int> calls_before_failure;
};

Machine& machine();
inline thread_local int current_device = 0;

enum class Outcome : std::uint8_t { success, violation, refusal };

/// Runs the body of a library's function. A violation is also printed and counted.
Outcome serve(const char* function, const std::function<void()>& body, cudaError_t* refusal = nullptr);

cudaError_t serve_runtime(const char* function, const std::function<void()>& body);

template <auto success, auto invalid, auto failed>
auto serve_with(const char* function, const std::function<void()>& body) {
  const Outcome outcome = serve(function, body);
  return outcome == Outcome::success ? success : outcome == Outcome::violation ? invalid : failed;
}

/// What the libraries' handles have in common.
struct Handle {
  void enqueue(std::function<void()> work) const {
    require(device == current_device, "a handle is used on the device where it was made");
    ++machine().counts.library_calls;
    machine().enqueue(stream, std::move(work));
  }

  int device = current_device;
  cudaStream_t stream = nullptr;
};

struct KernelLaunch {
  /// Checks the launch, and copies its arguments.
  KernelLaunch(const void* function, dim3 grid, dim3 block, void** parameters, std::size_t dynamic_shared);
  void run(int device) const;

  const Kernel* kernel;
  std::uint32_t blocks, threads, shared_bytes;
  std::vector<std::max_align_t> arguments;
};

/// For a registered function or a cudaKernel_t.
const Kernel& find_kernel(const void* function);

}  // namespace stand_in
