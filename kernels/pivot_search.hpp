#pragma once

#include "kernels/factor_kernels.hpp"
#include "kernels/team.hpp"

// Threshold pivoting in one front, by a team. The rules are those of linear_solvers/ldl/pivoted_front.hpp.
//
// Nothing is interchanged. The panel holds both triangles of its square part, a pivot's row is cleared in the
// columns that are still open, and an eliminated column stays as one of L D.

namespace thalweg {

/// What is known of a column of a panel.
struct PanelColumn {
  static constexpr Index open = -1;
  double inverse, coupling;  ///< its entries of D⁻¹, on the diagonal and in its partner's row
  Index id;                  ///< in the plan
  Index partner;             ///< in a 2 × 2 pivot; itself in a 1 × 1; `open` if it is not eliminated
  /// Not about this column: the one that comes at this place, among the eliminated and then the delayed.
  Index in_order;
};

/// The complete columns of a front: its own, then those that its children delayed. The rows below follow
/// them.
struct Panel {
  double* values;
  PanelColumn* columns;
  Index width, height;

  THALWEG_KERNEL double& operator()(Index row, Index column) const {
    return values[row + std::int64_t{column} * height];
  }
  /// An entry of L, for an eliminated column.
  THALWEG_KERNEL double multiplier(Index row, Index column) const {
    const PanelColumn& pivot = columns[column];
    return pivot.inverse * (*this)(row, column) + pivot.coupling * (*this)(row, pivot.partner);
  }
};

/// The magnitudes off the diagonal of a column.
struct ColumnSurvey {
  double largest, second, strongest;
  Index largest_at, partner;  ///< `partner` is the open column with the `strongest` coupling

  THALWEG_KERNEL void note_size(double size, Index row) {
    second = larger(smaller(size, largest), second);
    largest_at = size > largest ? row : largest_at;
    largest = larger(size, largest);
  }
  THALWEG_KERNEL void note_coupling(double size, Index row) {
    partner = size > strongest ? row : partner;
    strongest = larger(size, strongest);
  }
  THALWEG_KERNEL double largest_beside(Index row) const { return row == largest_at ? second : largest; }
};

template <class Team>
class TeamPivotSearch {
 public:
  THALWEG_KERNEL TeamPivotSearch(const Team& team, const Panel& panel, const PivotRecords& records,
                                 ColumnSurvey* lanes)
      : team_(team), a_(panel), records_(records), lanes_(lanes) {}

  /// Returns how many columns it has eliminated. At most `most_delayed` are left.
  THALWEG_KERNEL Index run(double threshold, Index most_delayed) {
    const double callers = larger(threshold, safe_pivot);
    for (double u = larger(strict_threshold, callers); done_ < a_.width;) {
      go_round(u, false, 0);
      if (u <= callers && (a_.width - done_ <= most_delayed || u <= safe_pivot)) break;
      u = u > callers ? callers : u * strict_threshold;
    }
    go_round(safe_pivot, true, most_delayed);
    team_.each(1, [&](Index) {
      for (Index j = 0, place = done_; place < a_.width; ++j) {
        if (is_open(j)) a_.columns[place++].in_order = j;
      }
    });
    return done_;
  }

 private:
  THALWEG_KERNEL bool is_open(Index j) const { return a_.columns[j].partner == PanelColumn::open; }

  /// Until no column gives a pivot, or only `left` are open.
  THALWEG_KERNEL void go_round(double u, bool force, Index left) {
    for (Index j = 0, failures = 0; failures < a_.width - done_ && a_.width - done_ > left;
         j = j + 1 < a_.width ? j + 1 : 0) {
      if (is_open(j)) failures = try_column(j, u, force) ? 0 : failures + 1;
    }
  }

  THALWEG_KERNEL ColumnSurvey survey(Index j) const {
    const ColumnSurvey none{0, 0, negligible_pivot, j, j};
    const Index lanes = fewer(team_lanes, a_.height);
    team_.each(lanes, [&](Index lane) {
      ColumnSurvey own = none;
      for (Index i = lane; i < a_.height; i += team_lanes) {
        const double size = i == j ? 0 : fabs(a_(i, j));
        own.note_size(size, i);
        if (i < a_.width) own.note_coupling(size, i);
      }
      lanes_[lane] = own;
    });
    ColumnSurvey all = none;
    for (Index lane = 0; lane < lanes; ++lane) {
      all.note_size(lanes_[lane].largest, lanes_[lane].largest_at);
      all.second = larger(lanes_[lane].second, all.second);
      all.note_coupling(lanes_[lane].strongest, lanes_[lane].partner);
    }
    team_.barrier();
    return all;
  }

  THALWEG_KERNEL bool try_column(Index j, double u, bool force) {
    const ColumnSurvey of_j = survey(j);
    const double diagonal = a_(j, j);
    const bool alone = passes_as_single(diagonal, of_j.largest, u);
    if (const Index k = of_j.partner; !alone && k != j) {
      const double of_k = survey(k).largest_beside(j);
      if (passes_as_pair(diagonal, a_(k, j), a_(k, k), of_j.largest_beside(k), of_k, u)) {
        take_pair(j, k);
        return true;
      }
    }
    if (!alone && !force) return false;
    const ChosenPivot pivot = alone && fabs(diagonal) > negligible_pivot
                                  ? ChosenPivot{diagonal, PivotFate::kept}
                                  : records_.choose(a_.columns[j].id, diagonal, [&] { return of_j.largest; });
    team_.each(1, [&](Index) { take(j, j, 1 / pivot.value, 0, pivot, done_); });
    update(j, j);
    done_ += 1;
    return true;
  }

  /// A negative determinant means one eigenvalue of each sign, and only the signs are recorded.
  THALWEG_KERNEL void take_pair(Index j, Index k) {
    team_.each(1, [&](Index) {
      const double first = a_(j, j), coupling = a_(k, j), second = a_(k, k);
      const double determinant = first * second - coupling * coupling;
      const double sign = (determinant < 0 || first < 0 ? -1 : 1) + 0 * determinant;
      take(j, k, second / determinant, -coupling / determinant, {sign, PivotFate::kept}, done_);
      take(k, j, first / determinant, -coupling / determinant, {determinant < 0 ? 1 : sign, PivotFate::kept},
           done_ + 1);
    });
    update(j, k);
    done_ += 2;
  }

  THALWEG_KERNEL void take(Index j, Index partner, double inverse, double coupling, ChosenPivot recorded,
                           Index place) const {
    PanelColumn& column = a_.columns[j];
    column.inverse = inverse;
    column.coupling = coupling;
    column.partner = partner;
    a_.columns[place].in_order = j;
    records_.record(column.id, recorded);
  }

  /// For a 1 × 1 pivot, p and q are the same.
  THALWEG_KERNEL void update(Index p, Index q) const {
    team_.each_column(a_.width, [&](Index j, const auto& each_row) {
      if (!is_open(j)) return;
      const double by_p = a_.multiplier(j, p), by_q = p == q ? 0 : a_.multiplier(j, q);
      double* target = &a_(0, j);
      const double *of_p = &a_(0, p), *of_q = &a_(0, q);
      if (by_p != 0 || by_q != 0)
        each_row(a_.height, [&](Index i) { target[i] -= by_p * of_p[i] + by_q * of_q[i]; });
    });
    team_.each(a_.width, [&](Index j) {
      if (is_open(j)) a_(p, j) = a_(q, j) = 0;
    });
  }

  const Team& team_;
  Panel a_;
  PivotRecords records_;
  ColumnSurvey* lanes_;  ///< scratch
  Index done_ = 0;
};

}  // namespace thalweg
