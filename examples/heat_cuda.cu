// Optimal control of the heat equation, with callbacks on CUDA pointers. The solver works in this program's
// stream, so a callback only has to queue its kernel.

#include <cuda_runtime.h>

#include <memory>

#include "heated_rod.hpp"

using In = thalweg::CallbackModel::In;
using Out = thalweg::CallbackModel::Out;

constexpr int block = 256;

enum class Part { gradient, constraints, jacobian, hessian };

__global__ void evaluate(HeatedRod rod, Part part, const double* x, double weight, const double* y,
                         double* out, int count) {
  const int i = blockIdx.x * block + threadIdx.x;
  if (i >= count) return;
  if (part == Part::gradient) out[i] = rod.gradient(i, x);
  if (part == Part::constraints) out[i] = rod.constraint(i, x);
  if (part == Part::jacobian) out[i] = rod.jacobian(i, x);
  if (part == Part::hessian) out[i] = rod.hessian(i, x, weight, y);
}

/// One block, so that the order of the sum is fixed.
__global__ void total_cost(HeatedRod rod, const double* x, double* total) {
  __shared__ double shares[block];
  double share = 0;
  for (int j = threadIdx.x; j < rod.variables(); j += block) share += rod.cost(j, x);
  shares[threadIdx.x] = share;
  __syncthreads();
  if (threadIdx.x > 0) return;
  *total = 0;
  for (const double each : shares) *total += each;
}

/// An exception from a callback ends the solve and reaches its caller.
bool check(cudaError_t status) {
  if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
  return true;
}

thalweg::CallbackModel make_model(HeatedRod rod, cudaStream_t stream) {
  double* on_device = nullptr;
  check(cudaMalloc(&on_device, sizeof(double)));
  const std::shared_ptr<double> total(on_device, cudaFree);
  const auto launch = [=](Part part, In x, Out out, double weight, In y) {
    const int count = static_cast<int>(out.size());
    evaluate<<<(count + block - 1) / block, block, 0, stream>>>(rod, part, x.data(), weight, y.data(),
                                                                out.data(), count);
    return check(cudaGetLastError());
  };

  thalweg::CallbackModel model;
  rod.describe(model);
  model.memory = thalweg::Memory::cuda;
  model.objective = [=](In x, double& objective) {
    total_cost<<<1, block, 0, stream>>>(rod, x.data(), total.get());
    check(cudaMemcpyAsync(&objective, total.get(), sizeof(double), cudaMemcpyDeviceToHost, stream));
    return check(cudaStreamSynchronize(stream));
  };
  model.gradient = [=](In x, Out out) { return launch(Part::gradient, x, out, 0, {}); };
  model.constraints = [=](In x, Out out) { return launch(Part::constraints, x, out, 0, {}); };
  model.jacobian = [=](In x, Out out) { return launch(Part::jacobian, x, out, 0, {}); };
  model.hessian = [=](In x, double weight, In y, Out out) {
    return launch(Part::hessian, x, out, weight, y);
  };
  return model;
}

int main() {
  cudaStream_t stream = nullptr;
  if (const cudaError_t status = cudaStreamCreate(&stream); status != cudaSuccess) {
    std::printf("no CUDA device: %s\n", cudaGetErrorString(status));
    return 77;
  }
  thalweg::Options options;
  options.cuda_stream = stream;
  const int status = check_and_solve([&](HeatedRod rod) { return make_model(rod, stream); }, options);
  cudaStreamDestroy(stream);
  return status;
}
