#include "linear_solvers/device_ldl/level_plan.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>

#include "core/errors.hpp"

namespace thalweg {
namespace {

class SumCollector {
 public:
  SumCollector(std::size_t target_range, Index levels) : number_of_(target_range, -1), levels_(levels) {}

  void add(Position target, Index level, Index first, Index second) {
    Index& number = number_of_[target];
    if (number < 0) {
      number = size_of(targets_);
      targets_.push_back(target);
      target_levels_.push_back(level);
    }
    term_targets_.push_back(number);
    factors_[0].push_back(first);
    factors_[1].push_back(second);
  }

  void add(Position target, Index level, Index first, Index second, Index third) {
    add(target, level, first, second);
    factors_[2].push_back(third);
  }

  LevelledSums finish() && {
    Sparsity by_level = group_by_key(target_levels_, levels_);
    const std::vector<Index> place = inverse_permutation(by_level.column);
    for (Index& number : term_targets_) number = place[number];
    Sparsity by_target = group_by_key(term_targets_, size_of(targets_));
    const auto reordered = [](const auto& values, const std::vector<Index>& order) {
      std::remove_cvref_t<decltype(values)> result(values.size());
      for (std::size_t k = 0; k < result.size(); ++k) result[k] = values[order[k]];
      return result;
    };
    return {std::move(by_level.start),
            reordered(targets_, by_level.column),
            std::move(by_target.start),
            reordered(factors_[0], by_target.column),
            reordered(factors_[1], by_target.column),
            reordered(factors_[2], by_target.column)};
  }

 private:
  std::vector<Index> number_of_;
  Index levels_;
  std::vector<Position> targets_;
  std::vector<Index> target_levels_, term_targets_;
  std::array<std::vector<Index>, 3> factors_;
};

/// Beyond these sizes one front can fill a device, and repays the library's calls.
bool is_wide(const SupernodalPlan::Supernode& node) {
  return node.width > 128 || 1.0 * node.width * node.below * node.below > 2e7;
}

}  // namespace

ThinLevels level_thin_columns(const SupernodalPlan& plan) {
  const Sparsity& thin = plan.thin;
  const Index count = thin.rows();
  checked_index(count + thin.column.size(), "factor entries");
  std::vector<Index> level(count, 0);
  Index levels = 0;
  for (Index j = 0; j < count; ++j) {
    levels = std::max(levels, level[j] + 1);
    if (!thin.row(j).empty() && thin.row(j).front() < count)
      level[thin.row(j).front()] = std::max(level[thin.row(j).front()], level[j] + 1);
  }

  SumCollector updates(plan.values, levels + 1), substitutions(plan.order.size(), levels + 1);
  for (Index j = 0; j < count; ++j) {
    const Position* target = plan.thin_targets.data() + plan.first_target[j];
    for (Index q = thin.start[j]; q < thin.start[j + 1]; ++q) {
      const Index column = thin.column[q];
      const Index needed_at = column < count ? level[column] : levels;
      substitutions.add(column, needed_at, count + q, j);
      updates.add(plan.diagonal[column], needed_at, count + q, count + q, j);
      for (Index p = q + 1; p < thin.start[j + 1]; ++p)
        updates.add(count + thin.start[j] + *target++, needed_at, count + p, count + q, j);
    }
  }
  return {group_by_key(level, levels), std::move(updates).finish(), std::move(substitutions).finish()};
}

FrontLevels level_fronts(const SupernodalPlan& plan, bool dense_library) {
  const auto& nodes = plan.supernodes;
  std::vector<Index> depth(nodes.size(), 0), order(nodes.size());
  for (Index s = size_of(nodes) - 1; s >= 0; --s) {
    if (nodes[s].parent != no_parent) depth[s] = depth[nodes[s].parent] + 1;
  }
  const auto wide = [&](Index s) { return dense_library && is_wide(nodes[s]); };
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index s) { return std::tuple(-depth[s], wide(s), -nodes[s].width, s); });

  FrontLevels result;
  std::array<std::size_t, 2> buffer_size{};
  std::size_t used = 0;
  for (Index f = 0; f < size_of(order); ++f) {
    const auto& node = nodes[order[f]];
    if (f == 0 || depth[order[f]] != depth[order[f - 1]]) {
      result.levels.push_back({f, f, f});
      used = 0;
    }
    result.levels.back().end = f + 1;
    if (wide(order[f])) {
      result.largest_wide_panel =
          std::max(result.largest_wide_panel, static_cast<std::size_t>(node.width) * node.below);
    } else {
      result.levels.back().wide = f + 1;
    }
    result.fronts.push_back({node.panel, static_cast<std::int64_t>(used), node.first_column, node.width,
                             node.below, size_of(result.front_of_row), node.rows});
    result.front_of_row.resize(checked_index(result.front_of_row.size() + node.height(), "front rows"), f);
    used += static_cast<std::size_t>(node.below) * node.below;
    std::size_t& size = buffer_size[depth[order[f]] % 2];
    size = std::max(size, used);
  }
  const Index rows = size_of(result.front_of_row);
  result.update_values = buffer_size[0] + buffer_size[1];

  // A front's own rows go to no parent: they get the key after the last.
  const std::vector<Index> front_of = inverse_permutation(order);
  std::vector<Index> parent_rows(rows, rows);
  for (Index f = 0; f < size_of(order); ++f) {
    Front& front = result.fronts[f];
    if (depth[order[f]] % 2 == 1) front.update += static_cast<std::int64_t>(buffer_size[0]);
    for (Index k = 0; k < front.below; ++k) {
      parent_rows[front.first_row + front.width + k] =
          result.fronts[front_of[nodes[order[f]].parent]].first_row + plan.rows_in_parent[front.rows + k];
    }
  }
  result.child_rows = group_by_key(parent_rows, rows + 1);
  result.fronts.push_back({.first_row = rows});
  return result;
}

}  // namespace thalweg
