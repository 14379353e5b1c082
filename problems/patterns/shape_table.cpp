#include "problems/patterns/shape_table.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/errors.hpp"

namespace thalweg {
namespace {

constexpr std::int64_t most_distinct_steps = 20'000'000;

/// A small whole or half exponent is part of the shape, so that it becomes products or a square root.
bool has_plain_exponent(const Formula& formula, const Formula::Node& node) {
  if (node.op != Op::power || !formula.is_constant(node.operand[1])) return false;
  const double twice = 2 * formula[node.operand[1]].value;
  return twice == std::trunc(twice) && std::abs(twice) <= 64;
}

}  // namespace

Index ShapeTable::append(Op op, Index a, Index b, Index c) {
  steps_.push_back({static_cast<Index>(op), a, b, c});
  return size_of(steps_) - 1;
}

Index ShapeTable::describe_leaf(const Formula::Node& node, Argument argument) {
  if (node.is_stand_in() && node.body() == argument.node) return node_marks_[argument.node].step;
  const Index number = node.is_stand_in() ? variable_of_(node) : node.operand[0];
  if (node.op == Op::variable) {
    if (PatternModel::is_sum(number)) sum_marks_.resize(model_.sums());
    Mark& mark =
        PatternModel::is_sum(number) ? sum_marks_[PatternModel::sum_behind(number)] : variable_marks_[number];
    if (mark.term == term_) return mark.step;
    mark = {term_, append(Op::variable, size_of(variables_))};
    variables_.push_back(number);
    return mark.step;
  }
  const bool adjustable = node.op == Op::parameter;
  if (adjustable) adjustable_.emplace_back(number, size_of(values_));
  values_.push_back(adjustable ? (*parameter_values_)[number] : node.value);
  return append(Op::parameter, size_of(values_) - 1, adjustable ? 1 : 0);
}

void ShapeTable::describe(NodeId root, Argument argument) {
  ++term_;
  node_marks_.resize(std::max<std::size_t>(node_marks_.size(), formula_.size()));
  variable_marks_.resize(model_.data().variables());
  steps_.clear();
  variables_.clear();
  values_.clear();
  adjustable_.clear();
  if (argument.node >= 0) {
    node_marks_[argument.node] = {term_, append(Op::variable, 0)};
    variables_.push_back(argument.sum);
  }
  for (path_.assign(1, root); !path_.empty();) {
    const Formula::Node& node = formula_[path_.back()];
    const bool plain_exponent = has_plain_exponent(formula_, node);
    const int count = plain_exponent ? 1 : operand_count(node.op);
    std::array<Index, 3> operand{};
    int done = 0;
    for (; done < count && node_marks_[node.operand[done]].term == term_; ++done)
      operand[done] = node_marks_[node.operand[done]].step;
    if (done < count) {
      path_.push_back(node.operand[done]);
      continue;
    }
    if (plain_exponent)
      operand[1] = append(Op::constant, static_cast<Index>(2 * formula_[node.operand[1]].value));
    node_marks_[path_.back()] = {term_, count == 0 ? describe_leaf(node, argument)
                                                   : append(node.op, operand[0], operand[1], operand[2])};
    path_.pop_back();
  }
}

Index ShapeTable::find_pattern(bool outer) {
  key_.assign(reinterpret_cast<const char*>(steps_.data()), steps_.size() * sizeof(Step));
  key_ += outer ? 'o' : 'e';
  if (const auto known = pattern_of_.find(key_); known != pattern_of_.end()) return known->second;
  distinct_steps_ += std::ssize(steps_);
  if (distinct_steps_ > most_distinct_steps)
    throw Error(fmt::format("the model's terms of different shapes have more than {} operations",
                            most_distinct_steps));
  Pattern pattern{.name = fmt::format("#{}", model_.patterns().size() + 1),
                  .variables = size_of(variables_),
                  .parameters = size_of(values_),
                  .adjustable = !adjustable_.empty(),
                  .rewritable = true};
  const Index number =
      outer ? model_.add_outer_pattern(std::move(pattern)) : model_.add_pattern(std::move(pattern));
  shapes_.push_back({number, steps_});
  return pattern_of_[key_] = number;
}

PatternModel::Instance ShapeTable::add_instance(NodeId root, Argument argument) {
  describe(root, argument);
  const PatternModel::Instance instance =
      model_.add_instance(find_pattern(argument.node >= 0), variables_, values_);
  PatternModel::Instances& all = model_.pattern(instance.pattern);
  if (!adjustable_.empty()) all.sources.resize(all.parameters.size(), PatternModel::Instances::constant);
  for (const auto& [parameter, place] : adjustable_) {
    all.sources[all.sources.size() - values_.size() + place] = parameter;
    parameter_slots_.resize(parameter_values_->size());
    parameter_slots_[parameter].push_back({instance, place});
  }
  return instance;
}

void ShapeTable::build(const Shape& shape) {
  PatternModel::Instances& all = model_.pattern(shape.pattern);
  Pattern& pattern = all.pattern;
  const std::size_t width = pattern.parameters;
  std::vector<bool> varies(width);
  for (std::size_t k = width; k < all.parameters.size(); ++k) {
    if (all.parameters[k] != all.parameters[k % width]) varies[k % width] = true;
  }

  std::vector<NodeId> nodes;
  nodes.reserve(shape.steps.size());
  Index kept = 0;
  for (const auto& [code, a, b, c] : shape.steps) {
    const auto op = static_cast<Op>(code);
    if (op == Op::parameter && (varies[a] || b != 0)) {
      nodes.push_back(pattern.graph.parameter(pattern.adjustable ? a : kept++));
    } else if (op == Op::parameter || op == Op::constant) {
      nodes.push_back(pattern.graph.constant(op == Op::constant ? a / 2.0 : all.parameters[a]));
    } else {
      nodes.push_back(op == Op::variable ? pattern.graph.variable(a)
                                         : pattern.graph.apply(op, nodes[a], nodes[b], nodes[c]));
    }
  }
  pattern.value = nodes.back();
  if (pattern.adjustable) return;  // its slots must stay where they are

  std::vector<double> varying;
  varying.reserve(std::size_t{1} * kept * all.count);
  for (std::size_t k = 0; k < all.parameters.size(); ++k) {
    if (varies[k % width]) varying.push_back(all.parameters[k]);
  }
  all.parameters = std::move(varying);
  pattern.parameters = kept;
}

void ShapeTable::finish() {
  for (const Shape& shape : shapes_) build(shape);
  shapes_.clear();
  pattern_of_.clear();
}

}  // namespace thalweg
