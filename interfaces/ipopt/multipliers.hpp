#pragma once

#include "core/types.hpp"
#include "thalweg/problem_data.hpp"

namespace thalweg::ipopt {

/// Ipopt has a multiplier for each bound, with z = upper − lower. Both are positive, unless f is maximised. A
/// bound that is absent has none, so the rest of z is the error in stationarity.
struct BoundMultipliers {
  BoundMultipliers(const ProblemData& data, Index j, double z) {
    const bool presses_up = (z > 0) != data.maximise;
    if (z != 0 && presses_up && data.x_upper[j] < infinity) upper = z;
    if (z != 0 && !presses_up && data.x_lower[j] > -infinity) lower = -z;
  }

  double lower = 0, upper = 0;
};

/// Ipopt maximises by a negative scale.
inline double signed_objective_scale(const ProblemData& data) {
  return data.maximise ? -data.objective_scale : data.objective_scale;
}

}  // namespace thalweg::ipopt
