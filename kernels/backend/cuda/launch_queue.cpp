#include "kernels/backend/cuda/launch_queue.hpp"

#include <cstring>

namespace thalweg::cuda {

void LaunchQueue::add(const void* function, int blocks, int threads, const void* argument,
                      std::size_t bytes) {
  constexpr std::size_t alignment = alignof(std::max_align_t);
  const std::size_t offset = arguments_.size();
  arguments_.resize(offset + (bytes + alignment - 1) / alignment * alignment);
  std::memcpy(&arguments_[offset], argument, bytes);
  functions_.push_back(reinterpret_cast<std::uintptr_t>(function));
  launches_.push_back({blocks, threads, offset, bytes});
}

cudaKernelNodeParams LaunchQueue::describe(std::size_t k, void*& slot) {
  slot = &arguments_[launches_[k].offset];
  cudaKernelNodeParams node{};
  node.func = reinterpret_cast<void*>(functions_[k]);  // NOLINT(performance-no-int-to-ptr)
  node.gridDim = dim3(launches_[k].blocks);
  node.blockDim = dim3(launches_[k].threads);
  node.kernelParams = &slot;
  return node;
}

void LaunchQueue::record(Graph& graph) {
  cudaGraph_t created = nullptr;
  check(cudaGraphCreate(&created, 0), "create a graph");
  graph.graph.reset(created);
  graph.nodes.assign(launches_.size(), nullptr);
  for (std::size_t k = 0; k < launches_.size(); ++k) {
    void* slot = nullptr;
    const cudaKernelNodeParams node = describe(k, slot);
    check(cudaGraphAddKernelNode(&graph.nodes[k], created, k > 0 ? &graph.nodes[k - 1] : nullptr,
                                 k > 0 ? 1 : 0, &node),
          "add a kernel to a graph");
  }
  cudaGraphExec_t executable = nullptr;
  check(cudaGraphInstantiateWithFlags(&executable, created, 0), "instantiate a graph");
  graph.executable.reset(executable);
}

/// Launches of the graph that are still queued keep the arguments that they had.
void LaunchQueue::update(Graph& graph) {
  for (std::size_t k = 0; k < launches_.size(); ++k) {
    const Launch &now = launches_[k], &before = graph.launches[k];
    if (now.blocks == before.blocks && now.threads == before.threads &&
        std::memcmp(&arguments_[now.offset], &graph.arguments[before.offset], now.bytes) == 0)
      continue;
    void* slot = nullptr;
    const cudaKernelNodeParams node = describe(k, slot);
    check(cudaGraphExecKernelNodeSetParams(graph.executable.get(), graph.nodes[k], &node), "update a graph");
  }
}

int LaunchQueue::submit_run(cudaStream_t stream) {
  Graph* graph = recordings_.find(functions_);
  if (graph == nullptr) {
    for (std::size_t k = 0; k < launches_.size(); ++k) {
      void* slot = nullptr;
      const cudaKernelNodeParams node = describe(k, slot);
      check(cudaLaunchKernel(node.func, node.gridDim, node.blockDim, node.kernelParams, 0, stream),
            "launch a kernel");
    }
    return size_of(launches_);
  }
  graph->executable ? update(*graph) : record(*graph);
  graph->launches.swap(launches_);
  graph->arguments.swap(arguments_);
  check(cudaGraphLaunch(graph->executable.get(), stream), "launch a graph");
  return 1;
}

void LaunchQueue::clear() {
  functions_.clear();
  launches_.clear();
  arguments_.clear();
}

int LaunchQueue::submit(cudaStream_t stream) {
  try {
    const int submissions = submit_run(stream);
    clear();
    return submissions;
  } catch (...) {
    clear();
    forget_recordings();  // one may be half updated
    throw;
  }
}

}  // namespace thalweg::cuda
