#pragma once

#include <vector>

#include "kernels/backend/cuda/cuda_support.hpp"
#include "kernels/backend/recordings.hpp"

namespace thalweg::cuda {

/// Collects launches, and submits a run of them that has come before as one CUDA graph. The graph is built
/// node by node and not captured, since a caller's stream may be the legacy one, which cannot be captured.
class LaunchQueue {
 public:
  /// The kernel has one parameter, of these bytes.
  void add(const void* function, int blocks, int threads, const void* argument, std::size_t bytes);

  /// Returns the number of submissions. The stream's device must be the current one.
  int submit(cudaStream_t stream);
  bool empty() const { return launches_.empty(); }

  /// For when a recorded function is about to be unloaded.
  void forget_recordings() { recordings_.clear(); }

 private:
  struct Launch {
    int blocks, threads;
    std::size_t offset, bytes;  ///< of its argument
  };
  struct Graph {
    Owned<cudaGraph_t, cudaGraphDestroy> graph;
    Owned<cudaGraphExec_t, cudaGraphExecDestroy> executable;
    std::vector<cudaGraphNode_t> nodes;
    // As the executable has them now.
    std::vector<Launch> launches;
    std::vector<std::byte> arguments;
  };

  int submit_run(cudaStream_t stream);
  /// `slot` must live as long as the result.
  cudaKernelNodeParams describe(std::size_t k, void*& slot);
  void record(Graph& graph);
  void update(Graph& graph);
  void clear();

  Recordings<Graph>::Run functions_;
  std::vector<Launch> launches_;
  std::vector<std::byte> arguments_;
  Recordings<Graph> recordings_;
};

}  // namespace thalweg::cuda
