#pragma once

#include <array>
#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "problems/patterns/formula.hpp"
#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

/// Gives a model one pattern for each shape of term. A shape is what is left of a term when its variables
/// are numbered in order of appearance and its constants are made parameters.
class ShapeTable {
 public:
  /// The node that stands for an inner sum, in a term that is an outer pattern.
  struct Argument {
    NodeId node = -1;
    PatternModel::Sum sum = 0;
  };

  /// Gives the model's variable or definition for a node that is a variable.
  using VariableOf = std::function<Index(const Formula::Node&)>;

  ShapeTable(PatternModel& model, const Formula& formula, const std::vector<double>* parameters,
             VariableOf variable_of)
      : model_(model),
        formula_(formula),
        parameter_values_(parameters),
        variable_of_(std::move(variable_of)) {}

  PatternModel::Instance add_instance(NodeId root, Argument argument);

  /// Builds the patterns' expressions, with a constant for each parameter that all instances agree on. Later
  /// terms get new patterns.
  void finish();

  const std::vector<std::vector<PatternModel::Slot>>& parameter_slots() const { return parameter_slots_; }

 private:
  /// An operation and its operands, which are earlier steps.
  using Step = std::array<Index, 4>;
  struct Mark {
    std::int64_t term = -1;  ///< the latest that used it
    Index step = 0;
  };
  struct Shape {
    Index pattern;
    std::vector<Step> steps;
  };

  void describe(NodeId root, Argument argument);
  Index describe_leaf(const Formula::Node& node, Argument argument);
  Index append(Op op, Index a, Index b = 0, Index c = 0);
  Index find_pattern(bool outer);
  void build(const Shape& shape);

  PatternModel& model_;
  const Formula& formula_;
  const std::vector<double>* parameter_values_;
  VariableOf variable_of_;
  std::vector<Shape> shapes_;
  std::unordered_map<std::string, Index> pattern_of_;
  std::vector<std::vector<PatternModel::Slot>> parameter_slots_;
  std::int64_t distinct_steps_ = 0;

  // The term in hand.
  std::int64_t term_ = 0;
  std::vector<Mark> node_marks_, variable_marks_, sum_marks_;
  std::vector<NodeId> path_;
  std::vector<Step> steps_;
  std::string key_;
  std::vector<Index> variables_;
  std::vector<double> values_;
  std::vector<std::pair<Index, Index>> adjustable_;  ///< the formula's parameter, and the pattern's
};

}  // namespace thalweg
