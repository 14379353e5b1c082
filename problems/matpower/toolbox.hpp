#pragma once

#include "problems/matpower/matlab/workspace.hpp"

namespace thalweg::matpower {

/// The functions of MATPOWER that a case may call: those that name columns, and those that switch its
/// extensions on and off. The latter leave 1 or 0 in mpc.userfcn.status.
const matlab::Toolbox& toolbox();

}  // namespace thalweg::matpower
