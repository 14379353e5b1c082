#include "problems/patterns/sweeps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <queue>
#include <utility>

#include "core/errors.hpp"

namespace thalweg {
namespace {

constexpr std::int64_t most_sweep_terms = 200'000'000;

class SweepPlanner {
 public:
  SweepPlanner(const DefinitionGraph& graph, Index outputs)
      : graph_(graph),
        n_(graph.variables),
        users_(transpose(graph.slopes, n_ + graph.definitions())),
        outputs_(outputs),
        definitions_(graph.definitions()),
        seen_in_(std::max(n_, graph.functions), -1),
        slot_(seen_in_.size()) {}

  StagedMap run(const AddPartial& add_partial) && {
    choose_directions();
    const Index levels = size_of(graph_.levels) - 1;
    for (Index level = 0; level < levels; ++level)
      add_stage(forward, graph_.levels[level], graph_.levels[level + 1], forward);
    for (Index level = levels; level-- > 0;)
      add_stage(reverse, graph_.levels[level], graph_.levels[level + 1], reverse);
    // Where the sweeps meet, the functions' derivatives by a definition are multiplied by its gradient.
    for (Index k = 0; k < graph_.definitions(); ++k) {
      if (definitions_[k].direction == forward) collect(k, reverse);
    }
    add_stage(forward, 0, graph_.definitions(), reverse);
    for (Index k = 0; k < graph_.definitions(); ++k) add_partials(k, add_partial);
    return {terms_.vector_map(stages_.back()), std::move(stages_)};
  }

 private:
  enum Direction : std::uint8_t { forward, reverse, undecided };

  struct Definition {
    Direction direction = undecided;
    // By direction: the variables or the functions that it has derivatives for, where those begin in the
    // workspace, and how many of its arguments or users have yet to join that sweep.
    std::array<std::vector<Index>, 2> keys;
    std::array<Index, 2> position{}, waiting{};
  };

  /// Visits the arguments or the users, with the slope's position. A neighbour is a variable or a function if
  /// it is below ends(), and the definitions follow.
  template <class Visit>
  void for_each_neighbour(Index k, Direction from, const Visit& visit) const {
    const Sparsity& matrix = from == forward ? graph_.slopes : users_.sparsity;
    const Index row = k + (from == forward ? graph_.functions : n_);
    for (Index p = matrix.start[row]; p < matrix.start[row + 1]; ++p)
      visit(matrix.column[p], graph_.values + (from == forward ? p : users_.origin[p]));
  }
  Index ends(Direction from) const { return from == forward ? n_ : graph_.functions; }

  /// Visits the products that make up a definition's derivatives in one sweep: their key and their factors.
  template <class Visit>
  void for_each_product(Index k, Direction from, const Visit& visit) const {
    for_each_neighbour(k, from, [&](Index neighbour, Index slope) {
      if (neighbour < ends(from)) return visit(neighbour, slope, GatherMap::unit);
      const Definition& other = definitions_[neighbour - ends(from)];
      if (other.direction != from) return;
      for (Index p = 0; p < size_of(other.keys[from]); ++p)
        visit(other.keys[from][p], slope, other.position[from] + p);
    });
  }

  void count_terms(std::int64_t more) {
    terms_so_far_ += more;
    if (terms_so_far_ > most_sweep_terms)
      throw Error(fmt::format("the first derivatives through shared expressions have more than {} terms",
                              most_sweep_terms));
  }

  void collect(Index k, Direction from) {
    std::vector<Index>& keys = definitions_[k].keys[from];
    keys.clear();
    ++round_;
    for_each_product(k, from, [&](Index key, Index /*slope*/, Index /*factor*/) {
      count_terms(1);
      if (std::exchange(seen_in_[key], round_) != round_) keys.push_back(key);
    });
  }

  void choose_directions() {
    using Step = std::tuple<std::size_t, Direction, Index>;
    std::priority_queue<Step, std::vector<Step>, std::greater<>> ready;
    const auto offer = [&](Index k, Direction from) {
      if (definitions_[k].waiting[from] > 0 || definitions_[k].direction != undecided) return;
      collect(k, from);
      ready.emplace(definitions_[k].keys[from].size(), from, k);
    };
    for (Index k = 0; k < graph_.definitions(); ++k) {
      for (const Direction from : {forward, reverse}) {
        for_each_neighbour(k, from, [&](Index neighbour, Index /*slope*/) {
          definitions_[k].waiting[from] += neighbour >= ends(from) ? 1 : 0;
        });
        offer(k, from);
      }
    }
    while (!ready.empty()) {
      const Direction from = std::get<Direction>(ready.top());
      const Index k = std::get<Index>(ready.top());
      ready.pop();
      if (definitions_[k].direction != undecided) continue;
      definitions_[k].direction = from;
      const Direction onwards = from == forward ? reverse : forward;
      for_each_neighbour(k, onwards, [&](Index neighbour, Index /*slope*/) {
        if (neighbour < ends(onwards)) return;
        --definitions_[neighbour - ends(onwards)].waiting[from];
        offer(neighbour - ends(onwards), from);
      });
    }
  }

  /// For those of these definitions that have this direction.
  void add_stage(Direction direction, Index first, Index end, Direction from) {
    Index row = stages_.back();
    for (Index k = first; k < end; ++k) {
      Definition& definition = definitions_[k];
      if (definition.direction != direction) continue;
      definition.position[from] = checked_index(std::size_t{1} * outputs_ + row, "intermediate values");
      for (const Index key : definition.keys[from]) slot_[key] = row++;
      for_each_product(
          k, from, [&](Index key, Index slope, Index factor) { terms_.add(slot_[key], 1, slope, factor); });
    }
    if (row > stages_.back()) stages_.push_back(row);
  }

  void add_partials(Index k, const AddPartial& add_partial) {
    const Definition& definition = definitions_[k];
    const auto add_for_each_function = [&](Index variable, Index slope) {
      count_terms(std::ssize(definition.keys[reverse]));
      for (Index p = 0; p < size_of(definition.keys[reverse]); ++p)
        add_partial(definition.keys[reverse][p], variable, definition.position[reverse] + p, slope);
    };
    if (definition.direction == forward) {
      for (Index p = 0; p < size_of(definition.keys[forward]); ++p)
        add_for_each_function(definition.keys[forward][p], definition.position[forward] + p);
    } else {
      for_each_neighbour(k, forward, [&](Index neighbour, Index slope) {
        if (neighbour < n_) add_for_each_function(neighbour, slope);
      });
    }
  }

  const DefinitionGraph& graph_;
  const Index n_;
  const TransposedSparsity users_;
  const Index outputs_;
  std::vector<Definition> definitions_;
  std::vector<Index> seen_in_, slot_;  ///< by key
  Index round_ = 0;
  std::int64_t terms_so_far_ = 0;
  TermList terms_;
  std::vector<Index> stages_{0};
};

}  // namespace

StagedMap plan_sweeps(const DefinitionGraph& graph, Index outputs, const AddPartial& add_partial) {
  return SweepPlanner(graph, outputs).run(add_partial);
}

StagedMap plan_weights(const DefinitionGraph& graph, Index weights) {
  TermList terms;
  for (Index row = 0; row < graph.slopes.rows(); ++row) {
    for (Index p = graph.slopes.start[row]; p < graph.slopes.start[row + 1]; ++p) {
      const Index definition = graph.slopes.column[p] - graph.variables;
      if (definition >= 0) terms.add(definition, 1, graph.values + p, weights + row);
    }
  }
  return {terms.vector_map(graph.definitions()), graph.levels};
}

NestedStructure curved_part(const DefinitionGraph& graph, const Sparsity& curvature,
                            std::vector<Index>& slope_sources) {
  const Index n = graph.variables;
  std::vector<bool> needed(n + graph.definitions(), false);
  for (Index k = graph.definitions(); k-- > 0;) {
    if (!curvature.row(k).empty()) needed[n + k] = true;
    for (const Index column : curvature.row(k)) needed[column] = true;
    for (const Index column : graph.slopes.row(graph.functions + k))
      needed[column] = needed[column] || needed[n + k];
  }

  NestedStructure nested;
  std::vector<Index> new_column(graph.definitions());
  const auto copy_row = [&](std::span<const Index> columns, Sparsity& to) {
    for (const Index column : columns) to.column.push_back(column < n ? column : new_column[column - n]);
    to.end_row();
  };
  for (std::size_t level = 0; level + 1 < graph.levels.size(); ++level) {
    for (Index k = graph.levels[level]; k < graph.levels[level + 1]; ++k) {
      if (!needed[n + k]) continue;
      const Index row = graph.functions + k;
      new_column[k] = n + nested.quantities();
      copy_row(curvature.row(k), nested.curvature);
      copy_row(graph.slopes.row(row), nested.slopes);
      for (Index p = graph.slopes.start[row]; p < graph.slopes.start[row + 1]; ++p)
        slope_sources.push_back(graph.values + p);
    }
    if (nested.quantities() > nested.levels.back()) nested.levels.push_back(nested.quantities());
  }
  return nested;
}

}  // namespace thalweg
