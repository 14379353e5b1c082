#include "problems/patterns/pattern_placement.hpp"

#include <algorithm>
#include <numeric>

namespace thalweg {
namespace {

/// Sorts the instances by the level after which their arguments are known.
void arrange_in_runs(const PatternModel::Instances& set, std::span<const Index> levels_of_sums,
                     EvaluationPlan::PlacedPattern& placed) {
  std::vector<Index> levels(set.count, 0), order(set.count);
  for (Index i = 0; i < set.count; ++i) {
    for (const Index variable : set.variables_of(i)) {
      if (PatternModel::is_sum(variable))
        levels[i] = std::max(levels[i], levels_of_sums[PatternModel::sum_behind(variable)]);
    }
  }
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index i) { return std::pair(levels[i], i); });
  placed.places.resize(set.count);
  for (Index place = 0; place < set.count; ++place) {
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

}  // namespace

EvaluationPlan::PlacedPattern place_pattern(const PatternModel::Instances& set,
                                            const DifferentiatedPattern& derivatives,
                                            std::span<const Index> levels, std::span<const Index> positions,
                                            EvaluationPlan& plan) {
  EvaluationPlan::PlacedPattern placed;
  const std::vector<Tapes::Run> all_at_once{{0, 0, set.count}};
  if (set.outer || std::ranges::none_of(set.variables, PatternModel::is_sum)) {
    placed.runs = all_at_once;
    placed.placement = plan.tapes.place(placed.runs, positions, set.parameters);
  } else {
    arrange_in_runs(set, levels, placed);
    placed.placement = plan.tapes.place(placed.runs, in_order_of_places(positions, placed.places),
                                        in_order_of_places<double>(set.parameters, placed.places));
    for (NodeId id = 0; id < set.pattern.graph.size(); ++id)
      plan.has_branches = plan.has_branches || set.pattern.graph[id].op == Op::select;
  }

  std::array<std::vector<NodeId>, 3> roots{{{derivatives.value}}};
  for (const auto& first : derivatives.gradient) roots[1].push_back(first.node);
  for (const auto& second : derivatives.hessian) roots[2].push_back(second.node);
  plan.layout.reserve(-plan.layout.size & (simd_lanes - 1));  // aligns the outputs
  for (int order = 0; order < 3; ++order) {
    placed.first_output[order] = plan.layout.reserve(roots[order].size() * placed.placement.stride);
    if (set.pattern.function) continue;
    plan.tapes.schedule((set.outer ? plan.outer : plan.elements)[order], derivatives.graph, roots[order],
                        placed.placement, order == 0 ? placed.runs : all_at_once, placed.first_output[order]);
  }
  return placed;
}

}  // namespace thalweg
