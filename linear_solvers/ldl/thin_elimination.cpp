#include "linear_solvers/ldl/thin_elimination.hpp"

namespace thalweg {
namespace {

/// Subtracts the first `steps` columns of a thin column's outer product from the columns after it, and scales
/// those entries into L's. A `Count` that is a compile-time constant unrolls the loops.
template <class Count>
const Position* eliminate_thin(double* values, double* entries, Count count, Count steps,
                               double inverse_pivot, const Position* target) {
  for (Index q = 0; q < steps; ++q) {
    double multiplier = entries[q] * inverse_pivot;
    for (Index p = q; p < count; ++p) {
      values[*target++] -= entries[p] * multiplier;
      THALWEG_KEEP_SCALAR(multiplier);
    }
    entries[q] = multiplier;
  }
  return target;
}

template <Index count>
constexpr std::integral_constant<Index, count> fixed_count{};

void eliminate_run(const SupernodalPlan& plan, const FrontSchedule::ThinRun run, bool in_team, double* values,
                   Pivots& pivots) {
  const Index columns = plan.thin.rows();
  const Index* start = plan.thin.start.data();
  const Position* target = plan.thin_targets.data() + run.targets;
  if (run.own != FrontSchedule::ThinRun::whole) {
    double* entries = values + columns + start[run.first];
    const Index count = start[run.end] - start[run.first], rest = count - run.own;
    if (in_team) {
      pivots.take(run.first, values[run.first], entries, count);
      eliminate_thin(values, entries, count, run.own, pivots.inverse[run.first], target);
    } else {
      eliminate_thin(values, entries + run.own, rest, rest, pivots.inverse[run.first],
                     target + (count * (count + 1) - rest * (rest + 1)) / 2);
    }
    return;
  }
  for (Index j = run.first; j < run.end && !pivots.too_many_negative(); ++j) {
    double* entries = values + columns + start[j];
    const Index count = start[j + 1] - start[j];
    pivots.take(j, values[j], entries, count);
    const auto eliminate = [&](auto length) {
      target = eliminate_thin(values, entries, length, length, pivots.inverse[j], target);
    };
    switch (count) {
      case 1: eliminate(fixed_count<1>); break;
      case 2: eliminate(fixed_count<2>); break;
      case 3: eliminate(fixed_count<3>); break;
      case 4: eliminate(fixed_count<4>); break;
      case 5: eliminate(fixed_count<5>); break;
      case 6: eliminate(fixed_count<6>); break;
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
