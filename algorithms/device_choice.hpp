#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/problem.hpp"
#include "kernels/backend/backend.hpp"

namespace thalweg {

/// Predicted seconds for a typical iteration, before any has run.
struct Forecast {
  double cpu, gpu;
  double gpu_start;  ///< what a solve on a GPU takes beyond one on the CPU, before it iterates

  /// Over a solve of typical length.
  bool favours_gpu() const {
    constexpr double iterations = 20;
    return iterations * (cpu - gpu) > gpu_start;
  }
};

Forecast forecast_iteration(const DerivativeStructure& structure, int threads);

struct BackendChoice {
  std::unique_ptr<Backend> backend;
  std::string reason;
  bool is_gpu = false;
};

/// What "auto" means: the GPU if it is predicted to be faster and `make_gpu` does not throw, else the CPU.
BackendChoice choose_backend(const DerivativeStructure& structure, int threads,
                             const std::function<std::unique_ptr<Backend>()>& make_gpu);

}  // namespace thalweg
