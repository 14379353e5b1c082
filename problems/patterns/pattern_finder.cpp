#include "problems/patterns/pattern_finder.hpp"

#include <algorithm>

namespace thalweg {

void PatternFinder::discard_nodes() {
  formula_.truncate(kept_);
  for (auto* sums : {&inner_sums_, &definitions_}) sums->erase(sums->lower_bound(kept_), sums->end());
  opened_.erase(opened_.lower_bound(kept_), opened_.end());
  jobs_.clear();
}

void PatternFinder::add(PatternModel::Sum sum, NodeId root) {
  add_later(sum, root);
  do_jobs();
  discard_nodes();
}

NodeId PatternFinder::call(Index pattern, std::span<const NodeId> arguments,
                           std::span<const double> parameters) {
  std::vector<Index> variables;
  for (const NodeId id : arguments)
    variables.push_back(formula_[id].op == Op::variable ? variable_of(formula_[id]) : define(id));
  do_jobs();
  const PatternModel::Sum result = model_.add_definition();
  model_.add_term(result, model_.add_instance(pattern, variables, parameters));
  return formula_.variable(PatternModel::as_variable(result));
}

Index PatternFinder::define(NodeId node) {
  const auto [entry, added] = definitions_.try_emplace(node);
  if (added) jobs_.push_back({entry->second = model_.add_definition(), {node, 1}});
  return PatternModel::as_variable(entry->second);
}

Index PatternFinder::variable_of(const Formula::Node& node) {
  return node.is_stand_in() ? define(node.body()) : node.operand[0];
}

/// A shared expression may turn out to have one user. So the first sum that has it as a term takes its terms.
bool PatternFinder::may_open(const Formula::Node& node) {
  return node.is_stand_in() && !definitions_.contains(node.body()) && opened_.insert(node.body()).second;
}

void PatternFinder::do_jobs() {
  for (std::size_t next = 0; next < jobs_.size(); ++next) {  // NOLINT(modernize-loop-convert): it grows
    const Job job = jobs_[next];
    split(job.root);
    for (const Term& term : terms_) {
      if (job.factor < 0) {
        place(job.sum, term);
      } else {
        jobs_.push_back({job.sum, {formula_.apply_in_place(job.op, term.node, job.factor), term.weight}});
      }
    }
  }
  jobs_.clear();
}

void PatternFinder::finish() {
  shapes_.finish();
  kept_instances_.clear();
}

/// Taking the highest node first gathers all the weight of a shared one before it is split.
void PatternFinder::split(Term root) {
  const auto open = [&](NodeId node, double weight) {
    open_.push_back({node, weight});
    std::ranges::push_heap(open_, {}, &Term::node);
  };
  terms_.clear();
  open_.assign(1, root);
  while (!open_.empty()) {
    Term term{open_.front().node, 0};
    for (; !open_.empty() && open_.front().node == term.node; open_.pop_back()) {
      term.weight += open_.front().weight;
      std::ranges::pop_heap(open_, {}, &Term::node);
    }
    const Formula::Node& node = formula_[term.node];
    const auto [a, b, unused] = node.operand;
    if (may_open(node)) {
      open(node.body(), term.weight);
    } else if (!formula_.is_linear(node)) {
      if (term.weight != 0) terms_.push_back(term);
    } else if (node.op == Op::negate) {
      open(a, -term.weight);
    } else if (node.op == Op::divide) {
      open(a, term.weight / formula_[b].value);
    } else if (node.op == Op::multiply) {
      const bool first = formula_.is_constant(a);
      open(first ? b : a, term.weight * formula_[first ? a : b].value);
    } else {
      open(a, term.weight);
      open(b, node.op == Op::add ? term.weight : -term.weight);
    }
  }
  std::ranges::reverse(terms_);
}

bool PatternFinder::place_monomial(PatternModel::Sum sum, Term term) {
  const Formula::Node& node = formula_[term.node];
  const auto [a, b, unused] = node.operand;
  if (node.op == Op::constant) {
    model_.add_constant(sum, term.weight * node.value);
  } else if (node.op == Op::variable) {
    model_.add_linear(sum, variable_of(node), term.weight);
  } else {
    const bool squared = node.op == Op::power && formula_.is_constant(b) && formula_[b].value == 2;
    if (!squared && node.op != Op::multiply) return false;
    const Formula::Node& first = formula_[a];
    const Formula::Node& second = formula_[squared ? a : b];
    if (first.op != Op::variable || second.op != Op::variable) return false;
    const Index earlier = variable_of(first);
    model_.add_quadratic(sum, earlier, variable_of(second), term.weight);
  }
  return true;
}

/// Multiplies out a long sum with a small factor or divisor, which would otherwise be a shape of its own for
/// each length.
bool PatternFinder::distribute(PatternModel::Sum sum, Term term) {
  constexpr int largest_factor = 32;
  const Formula::Node& node = formula_[term.node];
  if (node.op != Op::multiply && node.op != Op::divide) return false;
  const auto sum_in = [&](NodeId id) {
    const Formula::Node& operand = formula_[id];
    return operand.is_stand_in() && !operand.is_shared() && operand.core >= 0 ? operand.body() : id;
  };
  NodeId terms = sum_in(node.operand[0]), factor = sum_in(node.operand[1]);
  if (node.op == Op::multiply && !formula_.is_long_sum(terms)) std::swap(terms, factor);
  if (!formula_.is_long_sum(terms) || formula_.is_long_sum(factor) ||
      formula_[factor].size > largest_factor || formula_[factor].nested)
    return false;
  jobs_.push_back({sum, {terms, term.weight}, factor, node.op});
  return true;
}

PatternModel::Instance PatternFinder::instance_of(NodeId node, bool outer) {
  if (const auto known = kept_instances_.find({node, outer}); known != kept_instances_.end())
    return known->second;
  ShapeTable::Argument argument;
  if (outer) {
    const auto [entry, added] = inner_sums_.try_emplace(formula_[node].core);
    if (added) jobs_.push_back({entry->second = model_.add_inner_sum(), {entry->first, 1}});
    argument = {entry->first, entry->second};
  }
  const PatternModel::Instance instance = shapes_.add_instance(node, argument);
  if (node < kept_) kept_instances_.try_emplace({node, outer}, instance);
  return instance;
}

void PatternFinder::place(PatternModel::Sum sum, Term term) {
  const Formula::Node& node = formula_[term.node];
  const bool outer = node.core >= 0 && !node.is_stand_in() && !model_.is_inner(sum);
  if (!outer && (distribute(sum, term) || place_monomial(sum, term))) return;
  model_.add_term(sum, instance_of(term.node, outer), term.weight);
}

}  // namespace thalweg
