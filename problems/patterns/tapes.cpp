#include "problems/patterns/tapes.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/sparsity.hpp"

namespace thalweg {
namespace {

Index whole_vectors(Index count) { return (count + simd_lanes - 1) / simd_lanes * simd_lanes; }

template <class T>
Index append_transposed(std::vector<T>& to, std::span<const T> by_instance, Index count, Index stride) {
  const Index first = size_of(to);
  const std::size_t width = by_instance.size() / count;
  to.resize(checked_index(first + width * stride, "pattern arguments"));
  for (std::size_t k = 0; k < width; ++k) {
    for (Index i = 0; i < stride; ++i)
      to[first + k * stride + i] = by_instance[std::min(i, count - 1) * width + k];
  }
  return first;
}

/// Hands out the register freed last, which is the likeliest to be in cache.
class RegisterPool {
 public:
  Index take() {
    if (free_.empty()) return count_++;
    const Index number = free_.back();
    free_.pop_back();
    return number;
  }
  void give_back(Index number) { free_.push_back(number); }
  Index count() const { return count_; }

 private:
  std::vector<Index> free_;
  Index count_ = 0;
};

/// Appends the instructions that compute and store the roots. Returns how many registers they use.
Index compile(const ExpressionGraph& graph, std::span<const NodeId> roots, Tapes& tapes) {
  const std::vector<NodeId> order = graph.needed_for(roots);
  const Sparsity outputs_of = group_by_key(roots, graph.size());
  std::vector<Index> readers(graph.size());
  for (const NodeId id : order) {
    for (int k = 0; k < operand_count(graph[id].op); ++k) ++readers[graph[id].operand[k]];
  }

  RegisterPool pool;
  std::vector<Index> register_of(graph.size());
  for (const NodeId id : order) {
    const ExpressionGraph::Node& node = graph[id];
    Instruction step{node.op, 0, {node.operand[0], 0, 0}};
    if (node.op == Op::constant) {
      step.operand[0] = size_of(tapes.constants);
      tapes.constants.push_back(node.value);
    }
    for (int k = 0; k < operand_count(node.op); ++k) {
      // Operands that the operation ignores repeat the last real one, so they are safe to read.
      std::fill(step.operand + k, step.operand + 3, register_of[node.operand[k]]);
      if (--readers[node.operand[k]] == 0) pool.give_back(step.operand[k]);
    }
    step.target = register_of[id] = pool.take();
    tapes.instructions.push_back(step);
    for (const Index output : outputs_of.row(id))
      tapes.instructions.push_back({Op::store, output, {step.target}});
    if (readers[id] == 0) pool.give_back(step.target);
  }
  return pool.count();
}

}  // namespace

void Tapes::Stage::finish(Index level_count) {
  Sparsity by_level = group_by_key(levels, level_count);
  const std::vector<InstanceBlock> unsorted = blocks;
  for (std::size_t b = 0; b < blocks.size(); ++b) blocks[b] = unsorted[by_level.column[b]];
  levels = std::move(by_level.start);
}

Tapes::Placement Tapes::place(std::span<const Run> runs, std::span<const Index> positions,
                              std::span<const double> values) {
  const Index count = runs.back().first + runs.back().count;
  const Index stride = whole_vectors(runs.size() == 1 ? count : count + simd_lanes - 1);
  return {stride, append_transposed(variables, positions, count, stride),
          append_transposed(parameters, values, count, stride)};
}

void Tapes::schedule(Stage& stage, const ExpressionGraph& graph, std::span<const NodeId> roots,
                     const Placement& placement, std::span<const Run> runs, Index outputs) {
  if (roots.empty()) return;
  const Index first = size_of(instructions);
  stage.registers = std::max(stage.registers, compile(graph, roots, *this));
  const Index end = checked_index(instructions.size(), "instructions");
  for (const Run& run : runs) {
    const Index last = run.first + whole_vectors(run.count);
    stage.work += static_cast<double>(end - first) * (last - run.first);
    for (Index i = run.first; i < last; i += instances_per_block) {
      stage.blocks.push_back({first, end, std::min(instances_per_block, last - i), placement.stride,
                              placement.variables + i, placement.parameters + i, outputs + i});
      stage.levels.push_back(run.level);
    }
  }
}

}  // namespace thalweg
