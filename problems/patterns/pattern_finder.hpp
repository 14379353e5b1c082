#pragma once

#include <map>
#include <set>
#include <vector>

#include "problems/patterns/formula.hpp"
#include "problems/patterns/shape_table.hpp"

namespace thalweg {

/// Turns formulas into a pattern model. It splits each into the terms of a sum, and makes one pattern of all
/// the terms that differ only in their variables and constants. What a formula has set aside becomes an inner
/// sum where a term depends on nothing else, and otherwise a definition.
class PatternFinder {
 public:
  /// The model must outlive this. The formulas' parameter k has the value parameters[k].
  explicit PatternFinder(PatternModel& model, const std::vector<double>* parameters = nullptr)
      : model_(model),
        shapes_(model, formula_, parameters, std::bind_front(&PatternFinder::variable_of, this)) {}
  PatternFinder(const PatternFinder&) = delete;
  PatternFinder& operator=(const PatternFinder&) = delete;

  Formula& formula() { return formula_; }

  /// Lets later formulas refer to the nodes made so far.
  void keep_nodes() { kept_ = formula_.size(); }
  void discard_nodes();

  /// Adds a formula to a sum of the model, and discards the nodes that are not kept.
  void add(PatternModel::Sum sum, NodeId root);
  /// Leaves a formula for the next `add` to take along, so that the two may share nodes.
  void add_later(PatternModel::Sum sum, NodeId root) { jobs_.push_back({sum, {root, 1}}); }

  /// The value of a host function's pattern. Its arguments become definitions unless they are variables.
  NodeId call(Index pattern, std::span<const NodeId> arguments, std::span<const double> parameters);

  /// Gives the patterns their expressions. The model cannot be evaluated before this.
  void finish();

  /// Where each of the formulas' parameters is used.
  const std::vector<std::vector<PatternModel::Slot>>& parameter_slots() const {
    return shapes_.parameter_slots();
  }

 private:
  struct Term {
    NodeId node;
    double weight;
  };
  /// Each term of `root` is added to the sum, after `op` has been applied to it and to `factor`, if any.
  struct Job {
    PatternModel::Sum sum;
    Term root;
    NodeId factor = -1;
    Op op = Op::multiply;
  };

  void do_jobs();
  Index variable_of(const Formula::Node& node);
  Index define(NodeId node);
  bool may_open(const Formula::Node& node);
  void split(Term root);
  void place(PatternModel::Sum sum, Term term);
  bool place_monomial(PatternModel::Sum sum, Term term);
  bool distribute(PatternModel::Sum sum, Term term);
  PatternModel::Instance instance_of(NodeId node, bool outer);

  PatternModel& model_;
  Formula formula_;
  ShapeTable shapes_;
  Index kept_ = 0;
  std::vector<Job> jobs_;
  std::vector<Term> open_, terms_;
  std::map<NodeId, PatternModel::Sum> inner_sums_, definitions_;
  std::set<NodeId> opened_;  ///< shared expressions that have been split into some sum
  std::map<std::pair<NodeId, bool>, PatternModel::Instance> kept_instances_;
};

}  // namespace thalweg
