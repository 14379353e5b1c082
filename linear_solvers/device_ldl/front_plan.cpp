#include "linear_solvers/device_ldl/front_plan.hpp"

#include <algorithm>
#include <array>

#include "core/errors.hpp"

namespace thalweg {
namespace {

/// Beyond these sizes one front can fill a device, and repays the library's calls.
bool is_wide(const SupernodalPlan::Supernode& node) {
  return node.width > 512 || 1.0 * node.width * node.below * node.below > 2e8;
}

Index tiles_for(Index rows) { return (rows + tile_size - 1) / tile_size; }

/// The number of a tile in a lower triangle that is counted by rows.
Index in_triangle(Index row, Index column) { return row * (row + 1) / 2 + column; }

/// Update matrices alternate between two arenas, by depth. In each, a subtree has a range that its children's
/// subtrees share out, since they run at the same time. A front's own matrix overlays those of its
/// grandchildren, which its children have used up by then.
std::size_t place_updates(const SupernodalPlan& plan, std::vector<Front>& fronts) {
  using Pair = std::array<std::int64_t, 2>;  // in the front's own arena, and in the other
  const Index count = size_of(fronts);
  const auto parent_of = [&](Index f) {
    return plan.supernodes[f].parent == no_parent ? count : plan.supernodes[f].parent;
  };
  std::vector<Pair> size(count + 1, Pair{}), next(count + 1);
  for (Index f = 0; f < count; ++f) {
    size[f][0] = std::max(size[f][0], std::int64_t{fronts[f].below} * fronts[f].below);
    for (const int arena : {0, 1}) size[parent_of(f)][1 - arena] += size[f][arena];
  }
  next[count] = {0, size[count][0]};
  for (Index f = count - 1; f >= 0; --f) {
    for (const int arena : {0, 1}) {
      std::int64_t& free = next[parent_of(f)][1 - arena];
      next[f][arena] = std::exchange(free, free + size[f][arena]);
    }
    fronts[f].update = next[f][0];
  }
  return size[count][0] + size[count][1];
}

/// The tiles of a front's lower triangle from row and column `origin` on, by rows. Appends their pieces.
std::vector<Tile> cut_into_tiles(const SupernodalPlan& plan, const FrontLayout& layout, Index f, Index origin,
                                 std::vector<Piece>& pieces) {
  const Index count = std::max(1, tiles_for(layout.fronts[f].height() - origin));
  struct Run {
    Index tile, first, end;
  };
  std::vector<Run> runs;  // of a child's rows that fall in one row of tiles
  std::vector<Piece> found;
  std::vector<Index> tile_of;
  for (const Index c : plan.children.row(f)) {
    const Front& child = layout.fronts[c];
    runs.clear();
    for (Index k = 0; k < child.below; ++k) {
      const Index row = plan.rows_in_parent[child.rows + k] - origin;
      if (row < 0) continue;
      if (runs.empty() || runs.back().tile != row / tile_size) runs.push_back({row / tile_size, k, k});
      ++runs.back().end;
    }
    for (std::size_t i = 0; i < runs.size(); ++i) {
      for (const Run& columns : std::span(runs).first(i + 1)) {
        found.push_back({child.update, child.below, child.rows, runs[i].first, runs[i].end - runs[i].first,
                         columns.first, columns.end - columns.first});
        tile_of.push_back(in_triangle(runs[i].tile, columns.tile));
      }
    }
  }
  const Sparsity by_tile = group_by_key(tile_of, in_triangle(count, 0));
  std::vector<Tile> tiles;
  for (Index i = 0; i < count; ++i) {
    for (Index k = 0; k <= i; ++k) {
      const Index first = size_of(pieces);
      for (const Index piece : by_tile.row(size_of(tiles))) pieces.push_back(found[piece]);
      tiles.push_back({f, origin + i * tile_size, origin + k * tile_size, first,
                       checked_index(pieces.size(), "pieces of fronts")});
    }
  }
  return tiles;
}

struct Range {
  Index first = 0, end = 0;
};

template <class Task>
void after_children(const SupernodalPlan& plan, Index f, const std::vector<Range>& tasks_of,
                    TaskList<Task>& list) {
  for (const Index child : plan.children.row(f)) {
    for (Index task = tasks_of[child].first; task < tasks_of[child].end; ++task) list.after(task);
  }
}

/// A tile needs the tiles to its left, those in the row of its column, and its column's diagonal tile. It
/// names only the last of each, which have waited for the others.
void order_tile(Index i, Index k, Index pivot_tiles, Index first, TaskList<Tile>& list) {
  if (const Index last = std::min(k, pivot_tiles) - 1; last >= 0) {
    list.after(first + in_triangle(i, last));
    if (i > k) list.after(first + in_triangle(k, last));
  }
  if (i > k && k < pivot_tiles) list.after(first + in_triangle(k, k));
  if (i > 0 && pivot_tiles == 0) list.after(first);
}

Sparsity list_child_rows(const SupernodalPlan& plan, const FrontLayout& layout) {
  // A front's own rows go to no parent: they get the key after the last.
  std::vector<Index> parent_rows(layout.rows, layout.rows);
  for (Index f = 0; f < size_of(layout.fronts); ++f) {
    const Front& front = layout.fronts[f];
    for (Index k = 0; k < front.below; ++k) {
      parent_rows[front.first_row + front.width + k] =
          layout.fronts[plan.supernodes[f].parent].first_row + plan.rows_in_parent[front.rows + k];
    }
  }
  return group_by_key(parent_rows, layout.rows + 1);
}

}  // namespace

FrontLayout::FrontLayout(const SupernodalPlan& plan, bool dense_library) {
  for (const auto& node : plan.supernodes) {
    const Index pivots = dense_library && is_wide(node) ? 0 : node.width;
    fronts.push_back({node.panel, 0, node.first_column, node.width, node.below, pivots, rows, node.rows});
    rows = checked_index(std::size_t{1} * rows + node.height(), "front rows");
    const double width = node.width, below = node.below;
    panel_entries += width * (width + below);
    update_entries += below * below / 2;
    operations += width * (width * width / 3 + width * below + below * below);
  }
  update_values = place_updates(plan, fronts);
}

FixedOrderTasks plan_fixed_order(const SupernodalPlan& plan, const FrontLayout& layout) {
  FixedOrderTasks result{.child_rows = list_child_rows(plan, layout)};
  const Index count = size_of(layout.fronts);
  std::vector<Index> stage_of(count, 0);
  for (Index f = 0; f < count; ++f) {
    const Index parent = plan.supernodes[f].parent;
    if (parent != no_parent)
      stage_of[parent] = std::max(stage_of[parent], stage_of[f] + (layout.fronts[f].pivots == 0 ? 1 : 0));
    if (stage_of[f] == size_of(result.stages)) result.stages.emplace_back();
  }
  const auto is_with_parent = [&](Index f) {
    return plan.supernodes[f].parent != no_parent && stage_of[plan.supernodes[f].parent] == stage_of[f];
  };

  std::vector<Range> tiles_of(count), parts_of(count);  // empty for a front that ends in an earlier stage
  for (Index f = 0; f < count; ++f) {
    const Front& front = layout.fronts[f];
    FrontStage& stage = result.stages[stage_of[f]];
    if (front.pivots == 0) stage.wide.push_back(f);
    const Index pivot_tiles = tiles_for(front.pivots);
    const Index first_tile = size_of(stage.factorization.tasks), first_part = size_of(stage.forward.tasks);
    after_children(plan, f, tiles_of, stage.factorization);
    for (const Tile& tile : cut_into_tiles(plan, layout, f, 0, result.pieces)) {
      order_tile(tile.row / tile_size, tile.column / tile_size, pivot_tiles, first_tile, stage.factorization);
      stage.factorization.add(tile);
    }
    after_children(plan, f, parts_of, stage.forward);
    for (Index i = 0; i < tiles_for(front.height()); ++i) {
      if (i > 0) stage.forward.after(first_part + std::max(0, std::min(i, pivot_tiles) - 1));
      stage.forward.add({f, i * tile_size});
    }
    if (!is_with_parent(f)) continue;
    tiles_of[f] = {first_tile, size_of(stage.factorization.tasks)};
    parts_of[f] = {first_part, size_of(stage.forward.tasks)};
  }

  std::vector<Index> last_task(count, -1);
  for (Index f = count - 1; f >= 0; --f) {
    TaskList<FrontPart>& list = result.stages[stage_of[f]].backward;
    Index previous = is_with_parent(f) ? last_task[plan.supernodes[f].parent] : -1;
    for (Index k = tiles_for(layout.fronts[f].pivots) - 1; k >= 0; --k) {
      if (previous >= 0) list.after(previous);
      last_task[f] = previous = list.add({f, k * tile_size});
    }
  }
  return result;
}

PivotingTasks plan_pivoting(const SupernodalPlan& plan, const FrontLayout& layout) {
  PivotingTasks result;
  const Index count = size_of(layout.fronts);
  std::vector<Range> tiles_of(count);
  for (Index f = 0; f < count; ++f) {
    const Index first = size_of(result.factorization.tasks);
    after_children(plan, f, tiles_of, result.factorization);
    for (const Tile& tile : cut_into_tiles(plan, layout, f, layout.fronts[f].width, result.pieces)) {
      if (size_of(result.factorization.tasks) > first) result.factorization.after(first);
      result.factorization.add(tile);
    }
    tiles_of[f] = {first, size_of(result.factorization.tasks)};

    for (const Index child : plan.children.row(f)) result.forward.after(child);
    result.forward.add(f);
    const Index mirrored = count - 1 - f, parent = plan.supernodes[mirrored].parent;
    if (parent != no_parent) result.backward.after(count - 1 - parent);
    result.backward.add(mirrored);
  }
  return result;
}

}  // namespace thalweg
