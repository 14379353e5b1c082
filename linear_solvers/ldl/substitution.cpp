#include "linear_solvers/ldl/substitution.hpp"

#include <algorithm>
#include <ranges>

#include "kernels/kernel.hpp"
#include "linear_solvers/ldl/parallel.hpp"

namespace thalweg {
namespace {

using Supernode = SupernodalPlan::Supernode;

/// Columns handled in one pass over the rows.
constexpr Index bundle = 4;

template <Index count>
void forward_columns(const double* panel, Index height, Index first, double* t) {
  const double* column[count];
  double value[count];
  for (Index k = 0; k < count; ++k) {
    column[k] = panel + static_cast<std::ptrdiff_t>(first + k) * height;
    value[k] = t[first + k];
    for (Index before = 0; before < k; ++before) value[k] -= column[before][first + k] * value[before];
    t[first + k] = value[k];
  }
  THALWEG_INDEPENDENT
  for (Index i = first + count; i < height; ++i) {
    double rest = t[i];
    for (Index k = 0; k < count; ++k) rest -= column[k][i] * value[k];
    t[i] = rest;
  }
}

template <Index count>
void backward_columns(const double* panel, Index height, Index first, double* t) {
  // Separate scalars, since OpenMP keeps an array reduction in memory. Unused ones are optimised away.
  static_assert(count <= 4);
  const auto column = [&](Index k) {
    return panel + static_cast<std::ptrdiff_t>(first + std::min(k, count - 1)) * height;
  };
  const double *c0 = column(0), *c1 = column(1), *c2 = column(2), *c3 = column(3);
  double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
  for (Index i = first + count; i < height; ++i) {
    s0 += c0[i] * t[i];
    if constexpr (count > 1) s1 += c1[i] * t[i];
    if constexpr (count > 2) s2 += c2[i] * t[i];
    if constexpr (count > 3) s3 += c3[i] * t[i];
  }
  const double sums[] = {s0, s1, s2, s3};
  for (Index k = count - 1; k >= 0; --k) {
    double value = t[first + k] - sums[k];
    for (Index after = count - 1; after > k; --after) value -= column(k)[first + after] * t[first + after];
    t[first + k] = value;
  }
}

void forward_panel(const double* panel, Index height, Index width, double* t) {
  Index j = 0;
  for (; j + bundle <= width; j += bundle) forward_columns<bundle>(panel, height, j, t);
  if (width - j == 3) forward_columns<3>(panel, height, j, t);
  if (width - j == 2) forward_columns<2>(panel, height, j, t);
  if (width - j == 1) forward_columns<1>(panel, height, j, t);
}

void backward_panel(const double* panel, Index height, Index width, double* t) {
  Index j = width / bundle * bundle;
  if (width - j == 3) backward_columns<3>(panel, height, j, t);
  if (width - j == 2) backward_columns<2>(panel, height, j, t);
  if (width - j == 1) backward_columns<1>(panel, height, j, t);
  for (j -= bundle; j >= 0; j -= bundle) backward_columns<bundle>(panel, height, j, t);
}

/// Solves with a supernode's columns of L, and returns what is due to its rows below.
const double* forward_supernode(const LdlFactors& factors, Index s, double* x, double* t) {
  const Supernode& node = factors.plan.supernodes[s];
  if (factors.pivoted.empty()) {
    std::copy_n(x + node.first_column, node.width, t);
    std::fill_n(t + node.width, node.below, 0);
    forward_panel(factors.values + node.panel, node.height(), node.width, t);
    std::copy_n(t, node.width, x + node.first_column);
    return t + node.width;
  }
  const auto [values, columns, width, eliminated] = factors.pivoted[s];
  for (Index k = 0; k < width; ++k) t[k] = x[columns[k]];
  std::fill_n(t + width, node.below, 0);
  forward_panel(values, width + node.below, eliminated, t);
  for (Index k = 0; k < width; ++k) x[columns[k]] = t[k];
  return t + width;
}

/// Solves with a supernode's part of D, and then of Lᵀ.
void backward_supernode(const LdlFactors& factors, Index s, double* x, double* t) {
  const Supernode& node = factors.plan.supernodes[s];
  const Index* rows = factors.plan.rows.data() + node.rows;
  const double* inverse = factors.inverse_pivots;
  if (factors.pivoted.empty()) {
    for (Index k = 0; k < node.width; ++k) t[k] = x[node.first_column + k] * inverse[node.first_column + k];
    for (Index k = 0; k < node.below; ++k) t[node.width + k] = x[rows[k]];
    backward_panel(factors.values + node.panel, node.height(), node.width, t);
    std::copy_n(t, node.width, x + node.first_column);
    return;
  }
  const auto [values, columns, width, eliminated] = factors.pivoted[s];
  for (Index k = 0; k < eliminated; ++k) {
    const double value = x[columns[k]], coupling = factors.inverse_couplings[columns[k]];
    t[k] = value * inverse[columns[k]];
    if (coupling == 0) continue;
    const double other = x[columns[++k]];
    t[k - 1] += coupling * other;
    t[k] = coupling * value + other * inverse[columns[k]];
  }
  for (Index k = eliminated; k < width; ++k) t[k] = x[columns[k]];
  for (Index k = 0; k < node.below; ++k) t[width + k] = x[rows[k]];
  backward_panel(values, width + node.below, eliminated, t);
  for (Index k = 0; k < eliminated; ++k) x[columns[k]] = t[k];
}

using ThinRuns = std::span<const FrontSchedule::ThinRun>;

void forward_thin(const LdlFactors& factors, ThinRuns runs, bool in_team, double* x) {
  const Sparsity& thin = factors.plan.thin;
  const Index *start = thin.start.data(), *rows = thin.column.data();
  const double* entries = factors.values + thin.rows();
  const auto subtract = [&](Index j, Index first, Index end) {
    const double value = x[j];
    for (Index p = first; p < end; ++p) x[rows[p]] -= entries[p] * value;
  };
  for (const auto [first, end, own] : runs) {
    if (own != FrontSchedule::ThinRun::whole) {
      subtract(first, start[first] + (in_team ? 0 : own), in_team ? start[first] + own : start[end]);
      continue;
    }
    for (Index j = first; j < end; ++j) subtract(j, start[j], start[j + 1]);
  }
}

/// A split column is wholly its team's here, since it only reads the rows above.
void backward_thin(const LdlFactors& factors, ThinRuns runs, bool in_team, double* x) {
  const Sparsity& thin = factors.plan.thin;
  const Index *start = thin.start.data(), *rows = thin.column.data();
  const double *entries = factors.values + thin.rows(), *inverse_pivots = factors.inverse_pivots;
  for (const FrontSchedule::ThinRun& run : std::views::reverse(runs)) {
    if (!in_team && run.own != FrontSchedule::ThinRun::whole) continue;
    for (Index j = run.end - 1, last = run.first; j >= last; --j) {
      double value = x[j] * inverse_pivots[j];
      // The nearest row comes last, since its value is the last to be known.
      for (Index p = start[j + 1] - 1, first = start[j]; p >= first; --p) {
        value -= entries[p] * x[rows[p]];
        THALWEG_KEEP_SCALAR(value);
      }
      x[j] = value;
    }
  }
}

void forward_in_team(const LdlFactors& factors, const FrontSchedule::Team& team, double* x, double* t,
                     double* waiting) {
  forward_thin(factors, team.thin, true, x);
  for (const Index s : team.supernodes) {
    const Supernode& node = factors.plan.supernodes[s];
    const Index own = factors.schedule.own_rows[s];
    const Index* rows = factors.plan.rows.data() + node.rows;
    const double* due = forward_supernode(factors, s, x, t);
    for (Index k = 0; k < own; ++k) x[rows[k]] += due[k];
    std::copy(due + own, due + node.below, waiting + node.rows + own);
  }
}

void forward_in_top(const LdlFactors& factors, double* x, double* t, const double* waiting) {
  forward_thin(factors, factors.schedule.thin_after, false, x);
  for (Index s = 0; s < size_of(factors.plan.supernodes); ++s) {
    const Supernode& node = factors.plan.supernodes[s];
    const Index* rows = factors.plan.rows.data() + node.rows;
    if (const Index own = factors.schedule.own_rows[s]; own == FrontSchedule::in_top) {
      const double* due = forward_supernode(factors, s, x, t);
      for (Index k = 0; k < node.below; ++k) x[rows[k]] += due[k];
    } else {
      for (Index k = own; k < node.below; ++k) x[rows[k]] += waiting[node.rows + k];
    }
  }
}

void backward(const LdlFactors& factors, std::span<const Index> supernodes, ThinRuns thin, bool in_team,
              double* x, double* t) {
  for (const Index s : std::views::reverse(supernodes)) backward_supernode(factors, s, x, t);
  backward_thin(factors, thin, in_team, x);
}

}  // namespace

void substitute(InstructionSet set, const LdlFactors& factors, double* x,
                const SubstitutionScratch& scratch) {
  const FrontSchedule& schedule = factors.schedule;
  const auto panel_of = [&](int team) { return scratch.panels + team * scratch.per_thread; };
  // One instance serves the teams and the top, so that both round alike.
  const auto go_back = [&](std::span<const Index> supernodes, ThinRuns thin, bool in_team, int team) {
    run_with(set, [&] { backward(factors, supernodes, thin, in_team, x, panel_of(team)); });
  };
  run_with(set, [&] { forward_thin(factors, schedule.thin_before, false, x); });
  side_by_side(size_of(schedule.teams), [&](int team) {
    run_with(set,
             [&] { forward_in_team(factors, schedule.teams[team], x, panel_of(team), scratch.waiting); });
  });
  run_with(set, [&] { forward_in_top(factors, x, panel_of(0), scratch.waiting); });
  go_back(schedule.top, schedule.thin_after, false, 0);
  side_by_side(size_of(schedule.teams), [&](int team) {
    go_back(schedule.teams[team].supernodes, schedule.teams[team].thin, true, team);
  });
  go_back({}, schedule.thin_before, false, 0);
}

}  // namespace thalweg
