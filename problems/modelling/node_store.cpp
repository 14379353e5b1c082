#include "problems/modelling/node_store.hpp"

#include <algorithm>
#include <cstring>

#include "core/errors.hpp"

namespace thalweg {

NodeStore::Id NodeStore::push(const Node& node) {
  const Id id = checked_index(nodes_.size() + 1, "operations") - 1;
  nodes_.push_back(node);
  return id;
}

NodeStore::Id NodeStore::constant(double value) {
  Node node{Op::constant, 0, {}};
  std::memcpy(node.operand.data(), &value, sizeof(value));
  return push(node);
}

double NodeStore::value_of(Id constant) const {
  double value = 0;
  std::memcpy(&value, nodes_[constant].operand.data(), sizeof(value));
  return value;
}

void NodeStore::use(Id id) {
  if (id < 0) return;
  check_range(id, size_of(nodes_), "expression");
  nodes_[id].users = std::min(2, nodes_[id].users + 1);
}

NodeStore::Id NodeStore::apply(Op op, Id a, Id b, Id c) {
  const Node node{op, 0, {a, b, c}};
  std::array<double, 3> values{};
  bool known = true;
  for (int k = 0; k < operand_count(op); ++k) {
    use(node.operand[k]);
    known = known && is_constant(node.operand[k]);
    if (known) values[k] = value_of(node.operand[k]);
  }
  return known ? constant(compute(op, values[0], values[1], values[2])) : push(node);
}

NodeId NodeStore::write(Id root, PatternFinder& finder, Index variables) {
  use(root);
  Formula& formula = finder.formula();
  marks_.resize(nodes_.size());
  writing_ = checked_index(std::size_t{1} + writing_, "formulas");
  const auto is_written = [&](Id id) {
    return id < 0 || marks_[id].writing == writing_ || marks_[id].writing == Mark::lasting;
  };
  const auto written = [&](Id id) {
    if (id >= 0) return marks_[id].node;
    check_range(-1 - id, variables, "variable");
    return formula.variable(-1 - id);
  };
  for (path_.assign(is_written(root) ? 0 : 1, root); !path_.empty();) {
    const Id id = path_.back();
    const Node& node = nodes_[id];
    const std::span operands(node.operand.data(), operand_count(node.op));
    if (const auto next = std::ranges::find_if_not(operands, is_written); next != operands.end()) {
      path_.push_back(*next);
      continue;
    }
    path_.pop_back();
    if (operands.empty()) {
      marks_[id] = {writing_, node.op == Op::constant ? formula.constant(value_of(id))
                                                      : formula.parameter(node.operand[0])};
      continue;
    }
    std::array<NodeId, 3> copies{};
    std::ranges::transform(operands, copies.begin(), written);
    const NodeId copy = formula.apply(node.op, copies[0], copies[1], copies[2]);
    const NodeId shared = node.users > 1 ? formula.share(copy) : copy;
    if (shared != copy) finder.keep_nodes();
    marks_[id] = {shared != copy ? Mark::lasting : writing_, shared};
  }
  return written(root);
}

std::vector<double> NodeStore::evaluate(std::span<const Id> roots, std::span<const double> x,
                                        std::span<const double> parameters) const {
  const Id last = roots.empty() ? -1 : std::max(-1, std::ranges::max(roots));
  if (last >= 0) check_range(last, size_of(nodes_), "expression");
  std::vector<bool> needed(last + 1, false);
  const auto need = [&](Id id) {
    if (id >= 0) needed[id] = true;
    if (id < -std::ssize(x)) throw Error("the expression has a variable that was added after the solve");
  };
  std::ranges::for_each(roots, need);
  for (Id id = last; id >= 0; --id) {
    if (needed[id]) std::for_each_n(nodes_[id].operand.begin(), operand_count(nodes_[id].op), need);
  }

  std::vector<double> values(last + 1);
  const auto value = [&](Id id) { return id < 0 ? x[-1 - id] : values[id]; };
  for (Id id = 0; id <= last; ++id) {
    if (!needed[id]) continue;
    const Node& node = nodes_[id];
    std::array<double, 3> operands{};
    std::transform(node.operand.begin(), node.operand.begin() + operand_count(node.op), operands.begin(),
                   value);
    if (node.op == Op::parameter) {
      if (node.operand[0] >= std::ssize(parameters))
        throw Error("the expression has a parameter that was added after the solve");
      values[id] = parameters[node.operand[0]];
    } else {
      values[id] =
          node.op == Op::constant ? value_of(id) : compute(node.op, operands[0], operands[1], operands[2]);
    }
  }
  std::vector<double> results(roots.size());
  std::ranges::transform(roots, results.begin(), value);
  return results;
}

}  // namespace thalweg
