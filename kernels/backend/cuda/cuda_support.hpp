#pragma once

#include <cuda_runtime_api.h>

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

/// Makes a device the calling thread's own while it lives. A solver may be used from any thread, and leaves
/// that thread's choice of device as it was.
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
    if (previous_ >= 0) cudaSetDevice(previous_);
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
