#pragma once

#include "kernels/pivot_search.hpp"
#include "kernels/tiles.hpp"

// The multifrontal LDLᵀ with threshold pivoting. A front adopts the columns that its children delay, so its
// panel's size is known only when its turn comes, and it takes its memory from an arena then.

namespace thalweg {

/// Where a front's panel is, and how far it was eliminated.
struct PanelPlace {
  std::int64_t values, columns;
  Index width;  ///< negative if the arena had no room for it or for a descendant
  Index eliminated;

  THALWEG_KERNEL Index delayed() const { return width - eliminated; }
};

struct PivotedFronts {
  const Front* fronts;
  const Index* child_start;
  const Index* children;
  const Index* rows_in_parent;
  PanelPlace* places;
  double* values;  ///< each panel is followed by a vector of its height, for the solves
  PanelColumn* columns;

  THALWEG_KERNEL Panel panel(Index f) const {
    const PanelPlace place = places[f];
    return {values + place.values, columns + place.columns, place.width, place.width + fronts[f].below};
  }
  THALWEG_KERNEL static double* vector_of(const Panel& panel) { return &panel(0, panel.width); }

  /// What a child passes up: its delayed columns' rows, and then its rows below.
  struct Handover {
    Panel child;
    Index eliminated, delayed;
    const Index* planned;  ///< the parent's rows, before it adopts any
    Index first_adopted, own_width, adopted;

    THALWEG_KERNEL Index count() const { return child.height - eliminated; }
    THALWEG_KERNEL Index from(Index k) const {
      return k < delayed ? child.columns[eliminated + k].in_order : eliminated + k;
    }
    THALWEG_KERNEL Index to(Index k) const {
      if (k < delayed) return first_adopted + k;
      const Index row = planned[k - delayed];
      return row < own_width ? row : row + adopted;
    }
  };

  /// Calls visit(child's front, handover) for each child.
  template <class Visit>
  THALWEG_KERNEL void for_each_child(Index f, const Visit& visit) const {
    const Index own_width = fronts[f].width, adopted = places[f].width - own_width;
    for (Index p = child_start[f], next = own_width; p < child_start[f + 1]; ++p) {
      const Index c = children[p];
      const PanelPlace place = places[c];
      visit(fronts[c], Handover{panel(c), place.eliminated, place.delayed(), rows_in_parent + fronts[c].rows,
                                next, own_width, adopted});
      next += place.delayed();
    }
  }
};

/// A front's first task is its panel and the first tile of its update matrix. Each further tile is another.
struct FactorizeWithPivoting {
  union Scratch {
    TileScratch tile;
    ColumnSurvey lanes[team_lanes];
  };
  const Tile* tiles;
  PivotedFronts all;
  ChildUpdates children;
  const double* matrix;  ///< its entries, in the planned panels
  PivotRecords pivots;
  std::int64_t* used;  ///< of the arena's values, and of its columns
  std::int64_t value_capacity, column_capacity;
  double threshold;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index task, Scratch& scratch) const {
    const Tile tile = tiles[task];
    const Front front = all.fronts[tile.front];
    const bool first = tile.row == front.width;
    if (first) team.each(1, [&](Index) { all.places[tile.front] = find_room(team, tile.front); });
    if (all.places[tile.front].width < 0) return;
    const Panel panel = all.panel(tile.front);
    if (first) {
      assemble(team, tile.front, panel);
      const Index eliminated = TeamPivotSearch(team, panel, pivots, scratch.lanes)
                                   .run(threshold, threshold >= safe_pivot ? front.below : 0);
      team.each(1, [&](Index) { all.places[tile.front].eliminated = eliminated; });
    }
    if (front.below > 0) form_update(team, tile, front, panel, scratch.tile);
  }

  template <class Team>
  THALWEG_KERNEL PanelPlace find_room(const Team& team, Index f) const {
    const PanelPlace nowhere{0, 0, -1, 0};
    Index width = all.fronts[f].width;
    for (Index p = all.child_start[f]; p < all.child_start[f + 1]; ++p) {
      const PanelPlace child = all.places[all.children[p]];
      if (child.width < 0) return nowhere;
      width += child.delayed();
    }
    const std::int64_t size = std::int64_t{width + 1} * (width + all.fronts[f].below);
    const PanelPlace place{team.fetch_add(used[0], size), team.fetch_add(used[1], width), width, 0};
    return place.values + size <= value_capacity && place.columns + width <= column_capacity ? place
                                                                                             : nowhere;
  }

  template <class Team>
  THALWEG_KERNEL void assemble(const Team& team, Index f, const Panel& panel) const {
    const Front front = all.fronts[f];
    const Index adopted = panel.width - front.width;
    team.each(panel.height, panel.width, [&](Index i, Index j) {
      const Index row = i < front.width ? i : i - adopted;
      const bool planned = j < front.width && (i < front.width || i >= panel.width);
      panel(i, j) = planned ? matrix[row < j ? front.in_panel(j, row) : front.in_panel(row, j)] : 0;
      if (i == 0) panel.columns[j] = {0, 0, front.first_column + j, PanelColumn::open, 0};
    });
    all.for_each_child(f, [&](const Front& child, const PivotedFronts::Handover& up) {
      Index complete = up.delayed;
      while (complete < up.count() && up.to(complete) < panel.width) ++complete;
      team.each(up.count(), complete, [&](Index i, Index j) {
        const Index later = i > j ? i : j, earlier = fewer(i, j), shift = child.width - up.delayed;
        panel(up.to(i), up.to(j)) += earlier < up.delayed
                                         ? up.child(up.from(later), up.from(earlier))
                                         : children.updates[child.in_update(later + shift, earlier + shift)];
        if (i == 0 && j < up.delayed) panel.columns[up.to(j)].id = up.child.columns[up.from(j)].id;
      });
    });
  }

  template <class Team>
  THALWEG_KERNEL void form_update(const Team& team, const Tile& tile, const Front& front, const Panel& panel,
                                  TileScratch& scratch) const {
    const Index rows = front.rows_from(tile.row), columns = front.rows_from(tile.column);
    const Index adopted = panel.width - front.width;
    team.each(rows, columns, [&](Index i, Index j) { scratch.entries[j][i] = 0; });
    children.add_to(team, tile, scratch.entries);
    subtract_products(
        team, rows, columns, all.places[tile.front].eliminated,
        [&](Index i, Index k) { return panel(adopted + tile.row + i, panel.columns[k].in_order); },
        [&](Index j, Index k) {
          return panel.multiplier(adopted + tile.column + j, panel.columns[k].in_order);
        },
        scratch);
    team.each(rows, columns, [&](Index i, Index j) {
      children.updates[front.in_update(tile.row + i, tile.column + j)] = scratch.entries[j][i];
    });
  }
};

/// Whether every front found room.
struct CountHomelessPanels {
  struct Result {
    using folds = Folds<Fold::sum>;
    double value;
  };
  const PanelPlace* places;

  THALWEG_KERNEL Result operator()(Index f) const { return {places[f].width < 0 ? 1.0 : 0.0}; }
};

/// D⁻¹ t, in the two rows of a pivot. For a 1 × 1 pivot they are the same row.
struct SolvedPivot {
  Index p, q;
  double at_p, at_q;

  THALWEG_KERNEL static SolvedPivot of(const Panel& panel, Index place, const double* t) {
    const Index p = panel.columns[place].in_order, q = panel.columns[p].partner;
    const double coupling = panel.columns[p].coupling;
    return {p, q, panel.columns[p].inverse * t[p] + coupling * t[q],
            p == q ? 0 : panel.columns[q].inverse * t[q] + coupling * t[p]};
  }
  THALWEG_KERNEL Index size() const { return p == q ? 1 : 2; }
};

struct ForwardWithPivoting {
  struct Scratch {};
  const Index* front_of_task;
  PivotedFronts all;
  const double* x;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index task, Scratch& /*scratch*/) const {
    const Index f = front_of_task[task];
    const Front front = all.fronts[f];
    const Panel panel = all.panel(f);
    double* t = PivotedFronts::vector_of(panel);
    team.each(panel.height, [&](Index i) { t[i] = i < front.width ? x[front.first_column + i] : 0; });
    all.for_each_child(f, [&](const Front& /*child*/, const PivotedFronts::Handover& up) {
      team.each(up.count(), [&](Index k) { t[up.to(k)] += PivotedFronts::vector_of(up.child)[up.from(k)]; });
    });
    for (Index place = 0; place < all.places[f].eliminated;) {
      const SolvedPivot z = SolvedPivot::of(panel, place, t);
      team.each(panel.height, [&](Index i) {
        if (i != z.p && i != z.q) t[i] -= panel(i, z.p) * z.at_p + panel(i, z.q) * z.at_q;
      });
      place += z.size();
    }
  }
};

struct BackwardWithPivoting {
  struct Scratch {};
  const Index* front_of_task;
  PivotedFronts all;
  const Index* columns_of_rows;
  double* x;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index task, Scratch& /*scratch*/) const {
    const Index f = front_of_task[task], eliminated = all.places[f].eliminated;
    const Panel panel = all.panel(f);
    const Index* below = columns_of_rows + all.fronts[f].rows;
    double* t = PivotedFronts::vector_of(panel);
    team.each(eliminated, [&](Index place) {
      const Index j = panel.columns[place].in_order;
      double sum = 0;
      for (Index k = eliminated; k < panel.width; ++k) {
        const Index delayed = panel.columns[k].in_order;
        sum += panel(delayed, j) * x[panel.columns[delayed].id];
      }
      for (Index i = panel.width; i < panel.height; ++i) sum += panel(i, j) * x[below[i - panel.width]];
      t[j] -= sum;
    });
    for (Index end = eliminated; end > 0;) {
      const SolvedPivot z = SolvedPivot::of(panel, end - 1, t);
      const Index earlier = end - z.size();
      team.each(end, [&](Index place) {
        const Index j = panel.columns[place].in_order;
        if (place < earlier) {
          t[j] -= panel(z.p, j) * z.at_p + panel(z.q, j) * z.at_q;
        } else {
          x[panel.columns[j].id] = j == z.p ? z.at_p : z.at_q;
        }
      });
      end = earlier;
    }
  }
};

}  // namespace thalweg
