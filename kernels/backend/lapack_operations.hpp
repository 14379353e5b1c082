#pragma once

#include <memory>

#include "kernels/backend/vendor_operations.hpp"

namespace thalweg {

/// The dense operations on host memory.
std::unique_ptr<DenseOperations> make_lapack_operations();

}  // namespace thalweg
