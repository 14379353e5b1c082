#include "problems/nonsmooth/smooth_models.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "problems/nonsmooth/convex_positions.hpp"
#include "problems/nonsmooth/kinks.hpp"
#include "problems/patterns/pattern_finder.hpp"

namespace thalweg {
namespace {

double usable_start(double value) { return std::isfinite(value) ? value : 0; }

class KinkReplacer {
 public:
  KinkReplacer(const PatternModel& stated, const HostPoint& point, PatternModel& smooth)
      : stated_(stated),
        point_(point),
        owners_(owners_of_sums(stated, point.graph())),
        smooth_(smooth),
        finder_(smooth),
        formula_(finder_.formula()) {}

  /// Writes the term out again, with a variable for each of these nodes.
  void add(const PatternModel::Use& use, const std::vector<NodeId>& kinks) {
    const PatternModel::Instances& set = stated_.patterns()[use.instance.pattern];
    const ExpressionGraph& graph = set.pattern.graph;
    const std::vector<double> values = point_.node_values(use.instance);
    const std::vector<bool> varies = varying_nodes(graph);
    std::vector<NodeId> copies(graph.size());
    for (const NodeId id : graph.needed_for({&set.pattern.value, 1})) {
      const auto [a, b, c] = graph[id].operand;
      const std::optional<Kink> kink = kink_of(graph, id);
      if (!varies[id]) {
        copies[id] = formula_.constant(values[id]);
      } else if (graph[id].op == Op::variable) {
        const Index argument = set.variables_of(use.instance.number)[a];
        copies[id] = formula_.variable(set.outer ? smooth_.define_as(argument) : argument);
      } else if (kink && std::ranges::count(kinks, id) > 0) {
        copies[id] =
            bound({kink->kind, copies[kink->first], copies[kink->second]}, values[id], owners_[use.sum]);
      } else {
        copies[id] = formula_.apply_in_place(graph[id].op, copies[a], copies[b], copies[c]);
      }
    }
    finder_.add(use.sum, formula_.apply_in_place(Op::multiply, formula_.constant(use.weight),
                                                 copies[set.pattern.value]));
  }

  void finish() { finder_.finish(); }

 private:
  /// Returns the variable that bounds the pieces.
  NodeId bound(const Kink& kink, double value, Index owner) {
    const std::string name = fmt::format("{} in {}", kink.name(), function_name(stated_.data(), owner));
    const Index variable = smooth_.add_variable(usable_start(value), -infinity, infinity, name);
    const NodeId node = formula_.variable(variable);
    const bool above = kink.kind != Kink::Kind::min;
    const NodeId second =
        kink.kind == Kink::Kind::abs ? formula_.apply_in_place(Op::negate, kink.first) : kink.second;
    for (const NodeId piece : {kink.first, second}) {
      if (formula_.is_constant(piece)) {
        (above ? smooth_.data().x_lower : smooth_.data().x_upper)[variable] = formula_[piece].value;
      } else {
        finder_.add_later(smooth_.add_constraint(above ? 0 : -infinity, above ? infinity : 0, name),
                          formula_.apply_in_place(Op::subtract, node, piece));
      }
    }
    return node;
  }

  const PatternModel& stated_;
  const HostPoint& point_;
  const std::vector<Index> owners_;
  PatternModel& smooth_;
  PatternFinder finder_;
  Formula& formula_;
};

}  // namespace

std::optional<PatternModel> replace_kinks(const PatternModel& model, std::span<const double> x) {
  if (!has_rewritable_kinks(model)) return std::nullopt;
  const std::vector<double> start = within_bounds(model.data(), x);
  const HostPoint point(model, start);
  const std::vector<std::vector<NodeId>> kinks = kinks_in_convex_position(model, point);
  if (std::ranges::all_of(kinks, [](const std::vector<NodeId>& nodes) { return nodes.empty(); }))
    return std::nullopt;

  PatternModel smooth = model;
  KinkReplacer replacer(model, point, smooth);
  for (std::size_t p = 0; const PatternModel::Use& use : smooth.take_uses()) {
    kinks[p].empty() ? smooth.add_term(use.sum, use.instance, use.weight) : replacer.add(use, kinks[p]);
    ++p;
  }
  replacer.finish();
  return smooth;
}

PatternModel penalise_complements(const PatternModel& model, std::span<const double> x, double weight) {
  const ProblemData& stated = model.data();
  const std::vector<double> start = within_bounds(stated, x);
  const HostPoint point(model, start);
  const std::vector<PatternModel::Sum> sums = model.constraint_sums();
  PatternModel smooth = model;
  PatternFinder finder(smooth);
  Formula& formula = finder.formula();
  for (const auto [i, j] : smooth.take_complements()) {
    if (stated.x_lower[j] == stated.x_upper[j]) continue;  // any value will do
    smooth.data().c_lower[i] = smooth.data().c_upper[i] = 0;
    for (const double side : {1, -1}) {
      const double bound = side > 0 ? stated.x_lower[j] : stated.x_upper[j];
      if (std::isinf(bound)) continue;
      const Index part =
          smooth.add_variable(std::max(0.0, usable_start(side * point.value_of_sum(sums[i]))), 0, infinity,
                              fmt::format("{}{}", side > 0 ? "" : "-", stated.constraint_name(i)));
      smooth.add_linear(sums[i], part, -side);
      const NodeId distance = formula.apply(Op::subtract, formula.variable(j), formula.constant(bound));
      const NodeId product = formula.apply(Op::multiply, distance, formula.variable(part));
      finder.add(PatternModel::objective,
                 formula.apply(Op::multiply, formula.constant(side * (stated.maximise ? -weight : weight)),
                               product));
    }
  }
  finder.finish();
  return smooth;
}

}  // namespace thalweg
