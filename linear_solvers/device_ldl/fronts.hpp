#pragma once

#include "kernels/backend/backend.hpp"
#include "linear_solvers/device_ldl/device_factor.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

// The plan must outlive either.

namespace thalweg {

/// In the plan's order. All fronts are one launch, unless some are wide enough for the dense library.
std::unique_ptr<DeviceFronts> make_fixed_order_fronts(Backend& backend, const SupernodalPlan& plan);

/// With threshold pivoting, for a plan without thin columns. One team searches each front, however wide.
std::unique_ptr<DeviceFronts> make_pivoting_fronts(Backend& backend, const SupernodalPlan& plan);

}  // namespace thalweg
