#include "problems/patterns/pattern_placement.hpp"

#include <algorithm>
#include <numeric>

namespace thalweg {
namespace {

/// Sorts the instances by the level after which their arguments are known.
void arrange_in_runs(std::span<const Index> levels, EvaluationPlan::PlacedPattern& placed) {
  std::vector<Index> order(levels.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index i) { return std::pair(levels[i], i); });
  placed.places.resize(order.size());
  for (Index place = 0; place < size_of(order); ++place) {
    const Index level = levels[order[place]];
    placed.places[order[place]] = place;
    if (placed.runs.empty() || placed.runs.back().level != level) placed.runs.push_back({level, place, 0});
    ++placed.runs.back().count;
  }
}

/// From a list with equally many entries for each instance.
template <class T>
std::vector<T> in_order_of_places(std::span<const T> by_instance, const std::vector<Index>& places) {
  const std::size_t width = by_instance.size() / places.size();
  std::vector<T> by_place(by_instance.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    std::ranges::copy(by_instance.subspan(i * width, width), by_place.data() + places[i] * width);
  return by_place;
}

EvaluationPlan::PlacedPattern place_arguments(const PatternModel::Instances& set,
                                              std::span<const Index> levels_of_sums,
                                              std::span<const Index> positions, EvaluationPlan& plan) {
  EvaluationPlan::PlacedPattern placed;
  const std::vector<Index> levels = levels_of_instances(set, levels_of_sums);
  if (levels.empty()) {
    placed.runs = {{0, 0, set.count}};
    placed.placement = plan.tapes.place(placed.runs, positions, set.parameters);
    return placed;
  }
  arrange_in_runs(levels, placed);
  placed.placement = plan.tapes.place(placed.runs, in_order_of_places(positions, placed.places),
                                      in_order_of_places<double>(set.parameters, placed.places));
  for (NodeId id = 0; id < set.pattern.graph.size(); ++id)
    plan.has_branches = plan.has_branches || set.pattern.graph[id].op == Op::select;
  return placed;
}

void append_outputs(const DifferentiatedPattern& derivatives, int order, std::vector<NodeId>& roots) {
  if (order == 0) {
    roots.push_back(derivatives.value);
  } else if (order == 1) {
    for (const auto& first : derivatives.gradient) roots.push_back(first.node);
  } else {
    for (const auto& second : derivatives.hessian) roots.push_back(second.node);
  }
}

}  // namespace

// The members lie one after another with the same stride, so the tapes reach them all from the first.
void place_family(const PatternModel& model, const PatternFamily& family, std::span<const Index> levels,
                  const PositionsOf& positions_of, EvaluationPlan& plan) {
  for (const Index number : family.members) {
    const PatternModel::Instances& set = model.patterns()[number];
    plan.patterns[number] = place_arguments(set, levels, positions_of(set), plan);
  }
  const PatternModel::Instances& set = model.patterns()[family.members.front()];
  const EvaluationPlan::PlacedPattern& first = plan.patterns[family.members.front()];
  const std::vector<Tapes::Run> all_at_once{{0, 0, set.count}};
  plan.layout.reserve(-plan.layout.size & (simd_lanes - 1));  // aligns the outputs
  for (int order = 0; order < 3; ++order) {
    std::vector<NodeId> roots;
    for (std::size_t k = 0; k < family.members.size(); ++k) {
      const std::size_t earlier = roots.size();
      append_outputs(family.derivatives[k], order, roots);
      plan.patterns[family.members[k]].first_output[order] =
          plan.layout.reserve((roots.size() - earlier) * first.placement.stride);
    }
    if (set.pattern.function) continue;
    plan.tapes.schedule((set.outer ? plan.outer : plan.elements)[order], family.graph, roots, first.placement,
                        order == 0 ? first.runs : all_at_once, first.first_output[order]);
  }
}

}  // namespace thalweg
