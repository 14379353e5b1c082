#pragma once

#include "algorithms/methods/method.hpp"

namespace thalweg {

/// Watches for variables that outgrow their units. Either the problem is unbounded, or its solution is far
/// away and the scales should follow.
class RunawayWatch {
 public:
  enum class Finding : std::uint8_t {
    nothing,
    unbounded,          ///< the monitor has the ray
    needs_feasibility,  ///< the objective falls along a ray, but from a point that is not feasible
    needs_scales,
  };

  RunawayWatch(MethodParts& parts, const Scaling& scaling) : parts_(parts), scaling_(scaling) {}

  /// To be asked once at each iterate.
  Finding inspect();

  /// After `needs_feasibility`, until the next call.
  bool has_pending_ray() const { return pending_ray_.has_value(); }
  /// Whether that ray proves the problem unbounded from the iterate as it is now.
  bool settle_pending_ray();

 private:
  Finding probe(Ray ray);

  MethodParts& parts_;
  const Scaling& scaling_;
  int singular_steps_ = 0;  ///< in a row, while outgrown
  int hampered_steps_ = 0;
  double probed_growth_ = 0;
  std::optional<Ray> pending_ray_;
  bool sought_feasibility_ = false;
};

}  // namespace thalweg
