#pragma once

#include <cuda_runtime_api.h>

#include <memory>
#include <string>

#include "core/errors.hpp"
#include "kernels/backend/backend.hpp"

namespace thalweg::cuda {

inline void check(cudaError_t status, const char* action) {
  if (status != cudaSuccess)
    throw Error(std::string("CUDA cannot ") + action + ": " + cudaGetErrorString(status));
}

/// Owns a handle of a CUDA library.
template <auto destroy>
struct Destroy {
  template <class Handle>
  void operator()(Handle handle) const {
    destroy(handle);
  }
};
template <class Handle, auto destroy>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Destroy<destroy>>;

/// cuSOLVER and cuBLAS, and cuSPARSE, in the back end's stream.
std::unique_ptr<DenseOperations> make_dense_operations(Backend& backend);
std::unique_ptr<SparseProduct> make_sparse_product(Backend& backend, const SparseProduct::Shape& shape);

}  // namespace thalweg::cuda
