#pragma once

#include <cuda_runtime_api.h>
#include <dlfcn.h>

#include <memory>
#include <string>

#include "core/errors.hpp"
#include "kernels/backend/backend.hpp"

namespace thalweg::cuda {

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // clears it, so that it is not blamed on a later call
  throw DeviceFault(std::string("CUDA cannot ") + action + ": " + cudaGetErrorString(status));
}

/// Whether the process has started CUDA on this device. Only the driver can say so without starting it.
inline bool is_in_use(int device) noexcept {
  static void* const driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_NOLOAD);
  static const auto state_of = reinterpret_cast<int (*)(int, unsigned*, int*)>(
      driver != nullptr ? dlsym(driver, "cuDevicePrimaryCtxGetState") : nullptr);
  unsigned flags = 0;
  int active = 1;
  return state_of == nullptr || state_of(device, &flags, &active) != 0 || active != 0;
}

/// Makes a device the calling thread's own while it lives, since a solver may be used from any thread. The
/// thread then gets its former device back, unless nothing uses that one: choosing a device takes memory on
/// it.
class OnDevice {
 public:
  explicit OnDevice(int device) noexcept {
    if (cudaGetDevice(&previous_) != cudaSuccess || previous_ == device ||
        cudaSetDevice(device) != cudaSuccess)
      previous_ = -1;
  }
  explicit OnDevice(const Backend& backend) noexcept : OnDevice(backend.traits().device) {}
  OnDevice(const OnDevice&) = delete;
  OnDevice& operator=(const OnDevice&) = delete;
  ~OnDevice() {
    if (previous_ >= 0 && is_in_use(previous_)) cudaSetDevice(previous_);
  }

 private:
  int previous_ = -1;
};

/// Owns a handle of a CUDA library.
template <auto destroy>
struct Destroy {
  template <class Handle>
  void operator()(Handle handle) const {
    const OnDevice on(device);
    destroy(handle);
  }

  static int current_device() {
    int current = 0;
    cudaGetDevice(&current);
    return current;
  }
  int device = current_device();  ///< where the handle was made
};
template <class Handle, auto destroy>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Destroy<destroy>>;

inline cudaStream_t stream_of(const Backend& backend) {
  return static_cast<cudaStream_t>(backend.traits().stream);
}

// cuSOLVER and cuBLAS, cuSPARSE, and Thrust, in the back end's stream. Its device must be the current one.
std::unique_ptr<DenseOperations> make_dense_operations(Backend& backend);
std::unique_ptr<SparseProduct> make_sparse_product(Backend& backend, const SparseProduct::Shape& shape);
std::unique_ptr<KeySort> make_key_sort(Backend& backend);

}  // namespace thalweg::cuda
