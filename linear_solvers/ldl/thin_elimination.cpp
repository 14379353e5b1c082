#include "linear_solvers/ldl/thin_elimination.hpp"

namespace thalweg {
namespace {

/// A thin column from some entry on.
struct ThinColumn {
  double* entries;
  const Index* rows;
  double* base;  ///< which the targets count from
  const Position* targets;
};

/// Subtracts the first `steps` columns of a thin column's outer product from the columns after it, and scales
/// those entries into L's. A `Count` that is a compile-time constant unrolls the loops.
template <class Count>
void eliminate_thin(double* values, const Position* diagonal, ThinColumn column, Count count, Count steps,
                    double inverse_pivot) {
  for (Index q = 0; q < steps; ++q) {
    double multiplier = column.entries[q] * inverse_pivot;
    values[diagonal[column.rows[q]]] -= column.entries[q] * multiplier;
    for (Index p = q + 1; p < count; ++p) {
      column.base[*column.targets++] -= column.entries[p] * multiplier;
      THALWEG_KEEP_SCALAR(multiplier);
    }
    column.entries[q] = multiplier;
  }
}

template <Index count>
constexpr std::integral_constant<Index, count> fixed_count{};

void eliminate_run(const SupernodalPlan& plan, const FrontSchedule::ThinRun run, bool in_team, double* values,
                   Pivots& pivots) {
  const Index *start = plan.thin.start.data(), *rows = plan.thin.column.data();
  const Index* first_target = plan.first_target.data();
  const Position *diagonal = plan.diagonal.data(), *targets = plan.thin_targets.data();
  double* entries = values + plan.thin.rows();
  const auto column_at = [&](Index j) {
    return ThinColumn{entries + start[j], rows + start[j], entries + start[j], targets + first_target[j]};
  };
  if (run.own != FrontSchedule::ThinRun::whole) {
    ThinColumn column = column_at(run.first);
    const Index count = start[run.end] - start[run.first], rest = count - run.own;
    if (in_team) {
      pivots.take(run.first, values[run.first], column.entries, count);
      return eliminate_thin(values, diagonal, column, count, run.own, pivots.inverse[run.first]);
    }
    column.entries += run.own;
    column.rows += run.own;
    column.targets += (count * (count - 1) - rest * (rest - 1)) / 2;
    return eliminate_thin(values, diagonal, column, rest, rest, pivots.inverse[run.first]);
  }
  for (Index j = run.first; j < run.end && !pivots.too_many_negative(); ++j) {
    const ThinColumn column = column_at(j);
    const Index count = start[j + 1] - start[j];
    pivots.take(j, values[j], column.entries, count);
    const auto eliminate = [&](auto length) {
      eliminate_thin(values, diagonal, column, length, length, pivots.inverse[j]);
    };
    switch (count) {
      case 1: eliminate(fixed_count<1>); break;
      case 2: eliminate(fixed_count<2>); break;
      case 3: eliminate(fixed_count<3>); break;
      case 4: eliminate(fixed_count<4>); break;
      case 5: eliminate(fixed_count<5>); break;
      case 6: eliminate(fixed_count<6>); break;
      case 7: eliminate(fixed_count<7>); break;
      case 8: eliminate(fixed_count<8>); break;
      default: eliminate(count);
    }
  }
}

}  // namespace

void eliminate_thin_runs(InstructionSet set, const SupernodalPlan& plan,
                         std::span<const FrontSchedule::ThinRun> runs, bool in_team, double* values,
                         Pivots& pivots) {
  run_with(set, [&] {
    for (const FrontSchedule::ThinRun& run : runs) {
      if (pivots.too_many_negative()) return;
      eliminate_run(plan, run, in_team, values, pivots);
    }
  });
}

}  // namespace thalweg
