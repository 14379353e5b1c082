// Graphs of kernels. Nodes run in the reverse of their order, unless a dependency says otherwise.

#include <algorithm>
#include <memory>

#include "tests/cuda_stand_in/machine.hpp"

using namespace stand_in;

struct CUgraphNode_st {
  KernelLaunch launch;
  std::vector<std::size_t> dependencies;
};
struct CUgraph_st {
  std::size_t place_of(cudaGraphNode_t node) const {
    const auto found = std::ranges::find(nodes, node, &std::unique_ptr<CUgraphNode_st>::get);
    require(found != nodes.end(), "a node belongs to its graph");
    return found - nodes.begin();
  }

  std::vector<std::unique_ptr<CUgraphNode_st>> nodes;
};
struct CUgraphExec_st {
  const CUgraph_st* origin;
  std::vector<CUgraphNode_st> nodes;
  int device;
};

namespace {

std::set<const CUgraph_st*>& living_graphs() {
  static auto& graphs = *new std::set<const CUgraph_st*>;
  return graphs;
}

KernelLaunch launch_of(const cudaKernelNodeParams& node) {
  require(node.extra == nullptr, "the stand-in takes arguments as kernelParams");
  return {node.func, node.gridDim, node.blockDim, node.kernelParams, node.sharedMemBytes};
}

// NOLINTNEXTLINE(misc-no-recursion)
void run_node(const std::vector<CUgraphNode_st>& nodes, std::size_t k, std::vector<bool>& done, int device) {
  if (done[k]) return;
  done[k] = true;
  for (const std::size_t earlier : nodes[k].dependencies) run_node(nodes, earlier, done, device);
  nodes[k].launch.run(device);
}

}  // namespace

cudaError_t cudaGraphCreate(cudaGraph_t* graph, unsigned flags) {
  return serve_runtime(__func__, [&] {
    require(flags == 0, "a graph has no flags");
    living_graphs().insert(*graph = new CUgraph_st);
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  return serve_runtime(__func__, [&] {
    require(living_graphs().erase(graph) == 1, "a graph is destroyed once");
    delete graph;
  });
}

cudaError_t cudaGraphAddKernelNode(cudaGraphNode_t* node, cudaGraph_t graph,
                                   const cudaGraphNode_t* dependencies, size_t count,
                                   const cudaKernelNodeParams* parameters) {
  return serve_runtime(__func__, [&] {
    auto added = std::make_unique<CUgraphNode_st>(launch_of(*parameters));
    for (std::size_t k = 0; k < count; ++k) added->dependencies.push_back(graph->place_of(dependencies[k]));
    *node = graph->nodes.emplace_back(std::move(added)).get();
  });
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* executable, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
  return serve_runtime(__func__, [&] {
    *executable = new CUgraphExec_st{graph, {}, current_device};
    for (const auto& node : graph->nodes) (*executable)->nodes.push_back(*node);
  });
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable) {
  return serve_runtime(__func__, [&] { delete executable; });
}

cudaError_t cudaGraphExecKernelNodeSetParams(cudaGraphExec_t executable, cudaGraphNode_t node,
                                             const cudaKernelNodeParams* parameters) {
  return serve_runtime(__func__, [&] {
    require(living_graphs().contains(executable->origin), "the node is still in the original graph");
    require(executable->device == current_device, "a node's function stays on its device");
    executable->nodes[executable->origin->place_of(node)].launch = launch_of(*parameters);
  });
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream) {
  return serve_runtime(__func__, [&] {
    require(executable->device == current_device, "a graph runs on its own device");
    ++machine().counts.graph_launches;
    machine().enqueue(stream, [nodes = executable->nodes, device = current_device] {
      std::vector<bool> done(nodes.size(), false);
      for (std::size_t k = nodes.size(); k-- > 0;) run_node(nodes, k, done, device);
    });
  });
}
