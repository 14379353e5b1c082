#include "problems/sif/routines/tracer.hpp"

#include <algorithm>
#include <map>

#include "problems/sif/cards.hpp"

namespace thalweg::sif {

std::optional<Tracer::Obstacle> Tracer::trace(Index routine, std::span<const std::optional<double>> fixed,
                                              Budget& budget, Pattern& pattern) {
  graph_ = &pattern.graph;
  most_nodes_ = budget.nodes;
  forks_.clear();
  unknown_.clear();
  std::vector<Value> arguments;
  arguments.reserve(pattern.variables + fixed.size());
  for (Index k = 0; k < pattern.variables; ++k) arguments.push_back({0, graph_->variable(k)});
  for (Index k = 0; k < size_of(fixed); ++k)
    arguments.push_back(fixed[k] ? Value{*fixed[k]} : Value{0, graph_->parameter(k)});
  std::optional<Obstacle> result;
  try {
    pattern.value = node_of(evaluate(routine, arguments, budget.steps));
  } catch (const Stuck&) {
    result = obstacle();
  } catch (const Fault&) {
    if (forks_.empty() && steps_left() >= 0) throw;
    // The failure may lie on a path that is never taken.
    for (const Fork& fork : forks_) unknown_.push_back(fork.condition);
    result = obstacle();
  }
  budget = {steps_left(), budget.nodes - graph_->size()};
  return result;
}

Tracer::Obstacle Tracer::obstacle() const {
  Obstacle result;
  for (const NodeId root : unknown_) {
    const std::vector<NodeId> nodes = graph_->needed_for({&root, 1});
    if (std::ranges::any_of(nodes, [&](NodeId id) { return (*graph_)[id].op == Op::variable; })) continue;
    for (const NodeId id : nodes) {
      if ((*graph_)[id].op == Op::parameter) result.parameters.push_back((*graph_)[id].operand[0]);
    }
  }
  return result;
}

Machine::Value Tracer::value_of(NodeId node) const {
  if (graph_->size() > most_nodes_) throw Stuck{};
  return graph_->is_constant(node) ? Value{(*graph_)[node].value} : Value{0, node};
}

Machine::Value Tracer::combine(const Command& command, Value a, Value b, Value c) {
  const int operands = operand_count(command.op);
  const NodeId first = node_of(a), second = operands > 1 ? node_of(b) : 0,
               third = operands > 2 ? node_of(c) : 0;
  return value_of(graph_->apply(command.op, first, second, third));
}

double Tracer::settle(Value value) {
  unknown_ = {value.node};
  throw Stuck{};
}

// The shortest stretch of commands around the jump that no jump leaves, except for its end. Every path from
// the jump that goes on at all comes to that end.
Index Tracer::junction(Index position) {
  if (const auto known = junctions_.find(position); known != junctions_.end()) return known->second;
  Index first = position, end = position + 1;
  for (Index low = position, high = position; low > first || high < end;) {
    const Command& command = program().commands[high < end ? high++ : --low];
    if (!command.jumps()) continue;
    first = std::min(first, command.target);
    end = std::max(end, command.target);
  }
  spend_steps(end - first, program().commands[position].line);
  return junctions_[position] = end;
}

Index Tracer::branch(Index position, Value condition) {
  constexpr std::size_t deepest_fork = 100;
  // Coming to the same jump again before its paths have joined means a loop of unknown length.
  if (std::ranges::find(forks_, position, &Fork::position) != forks_.end() || forks_.size() == deepest_fork) {
    unknown_ = {condition.node};
    throw Stuck{};
  }
  forks_.push_back({position, condition.node});
  const Index end = junction(position);
  std::map<Address, std::array<Value, 2>> outcomes;
  for (const bool holds : {true, false}) {
    for (const auto& [address, value] : try_out(successor(position, holds), end))
      outcomes.try_emplace(address, std::array{read(address), read(address)})
          .first->second.at(holds ? 0 : 1) = value;
  }
  spend_steps(std::ssize(outcomes), program().commands[position].line);
  forks_.pop_back();
  for (const auto& [address, values] : outcomes) {
    const NodeId if_true = node_of(values[0]);
    write(address, value_of(graph_->select(condition.node, if_true, node_of(values[1]))));
  }
  return end;
}

}  // namespace thalweg::sif
