#include "problems/patterns/sum_graph.hpp"

#include <algorithm>

#include "core/errors.hpp"

namespace thalweg {
namespace {

template <class Term>
Sparsity terms_by_sum(const std::vector<Term>& terms, Index sums) {
  std::vector<Index> keys(terms.size());
  std::ranges::transform(terms, keys.begin(), &Term::sum);
  return group_by_key(keys, sums);
}

/// For each sum, those that it uses. They may repeat.
Sparsity operands_of_sums(const PatternModel& model, const SumGraph& graph) {
  Sparsity operands;
  const auto include = [&](Index variable) {
    if (PatternModel::is_sum(variable)) operands.column.push_back(PatternModel::sum_behind(variable));
  };
  for (PatternModel::Sum sum = 0; sum < model.sums(); ++sum) {
    for (const Index p : graph.monomials.row(sum)) {
      include(model.monomials()[p].first);
      include(model.monomials()[p].second);
    }
    for (const Index p : graph.uses.row(sum)) {
      const auto [pattern, number] = model.uses()[p].instance;
      const PatternModel::Instances& set = model.patterns()[pattern];
      for (Index k = 0; k < set.pattern.variables; ++k) include(set.argument(number, k));
    }
    operands.end_row();
  }
  return operands;
}

}  // namespace

// A depth-first search without recursion, since a chain of definitions may have any length.
SumGraph::SumGraph(const PatternModel& model)
    : monomials(terms_by_sum(model.monomials(), model.sums())),
      uses(terms_by_sum(model.uses(), model.sums())),
      level(model.sums(), 0) {
  enum class Visit : std::uint8_t { not_yet, open, done };
  const Sparsity operands = operands_of_sums(model, *this);
  std::vector<Visit> visits(model.sums(), Visit::not_yet);
  std::vector<Index> next = operands.start, path;
  for (PatternModel::Sum root = 0; root < model.sums(); ++root) {
    if (model.role(root) == PatternModel::Role::function) path.push_back(root);
    while (!path.empty()) {
      const PatternModel::Sum sum = path.back();
      visits[sum] = Visit::open;
      if (next[sum] < operands.start[sum + 1]) {
        const PatternModel::Sum operand = operands.column[next[sum]++];
        if (visits[operand] == Visit::open) throw Error("a definition depends on itself");
        if (visits[operand] == Visit::not_yet) path.push_back(operand);
        continue;
      }
      if (model.role(sum) == PatternModel::Role::definition) {
        level[sum] = 1;
        for (const PatternModel::Sum operand : operands.row(sum))
          level[sum] = std::max(level[sum], level[operand] + 1);
      }
      visits[sum] = Visit::done;
      order.push_back(sum);
      path.pop_back();
    }
  }
}

}  // namespace thalweg
