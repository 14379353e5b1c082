#pragma once

#include "kernels/factor_kernels.hpp"
#include "kernels/row_kernels.hpp"
#include "kernels/team.hpp"

// The bottom of the elimination tree: small subtrees of thin columns. A team takes a bunch of whole subtrees
// and goes through it in steps, each of which has the columns of one height.

namespace thalweg {

struct ThinSteps {
  const Index* first_step;    ///< of each bunch
  const Index* first_column;  ///< of each step, in `columns`
  const Index* columns;
  const Index* start;  ///< of each column's entries

  THALWEG_KERNEL Index count(Index step) const { return first_column[step + 1] - first_column[step]; }
  THALWEG_KERNEL Index column(Index step, Index k) const { return columns[first_column[step] + k]; }
};

/// For each step, the places that earlier steps update, and for each of those its terms.
struct StepSums {
  const Index* first_target;
  const std::uint32_t* targets;
  const Index* start;

  template <class Team, class Terms>
  THALWEG_KERNEL void subtract(const Team& team, Index step, const Terms& terms, double* from) const {
    const Index first = first_target[step], count = first_target[step + 1] - first;
    if (count == 0) return;
    team.each(count, [&](Index k) {
      double total = 0;
      for (Index p = start[first + k]; p < start[first + k + 1]; ++p) total += terms(p);
      from[targets[first + k]] -= total;
    });
  }
};

struct FactorizeSubtrees {
  struct Scratch {};
  ThinSteps steps;
  StepSums sums;
  WeightedProducts terms;
  double* diagonal;
  double* entries;
  PivotRecords pivots;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index bunch, Scratch& /*scratch*/) const {
    for (Index step = steps.first_step[bunch]; step < steps.first_step[bunch + 1]; ++step) {
      sums.subtract(team, step, terms, diagonal);
      team.each(steps.count(step), [&](Index k) { finish(steps.column(step, k)); });
    }
  }

  /// Turns a column whose updates are complete into one of L and D.
  THALWEG_KERNEL void finish(Index j) const {
    double* own = entries + steps.start[j];
    const Index count = steps.start[j + 1] - steps.start[j];
    const ChosenPivot pivot = pivots.choose(j, diagonal[j], [&] { return largest_magnitude(own, count); });
    pivots.record(j, pivot);
    diagonal[j] = pivot.value;
    const double inverse = 1 / pivot.value;
    for (Index p = 0; p < count; ++p) own[p] *= inverse;
  }
};

struct ForwardInSubtrees {
  struct Scratch {};
  const Index* first_step;
  StepSums sums;
  ReorderedTerms terms;
  double* x;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index bunch, Scratch& /*scratch*/) const {
    for (Index step = first_step[bunch]; step < first_step[bunch + 1]; ++step)
      sums.subtract(team, step, terms, x);
  }
};

struct BackwardInSubtrees {
  struct Scratch {};
  ThinSteps steps;
  const double* entries;
  const Index* rows;
  const double* inverse_pivots;
  double* x;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index bunch, Scratch& /*scratch*/) const {
    for (Index step = steps.first_step[bunch + 1] - 1; step >= steps.first_step[bunch]; --step) {
      team.each(steps.count(step), [&](Index k) {
        const Index j = steps.column(step, k);
        double value = x[j] * inverse_pivots[j];
        for (Index p = steps.start[j]; p < steps.start[j + 1]; ++p) value -= entries[p] * x[rows[p]];
        x[j] = value;
      });
    }
  }
};

}  // namespace thalweg
