#pragma once

#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// The `cusolver` factorization: the supernodal plan of ldl, run by teams in a back end's own memory, in a
/// fixed order or with pivoting. In a fixed order, wide fronts go to the back end's dense library, which on a
/// CUDA device is cuSOLVER and cuBLAS.
std::unique_ptr<Factorization> make_device_ldl(Backend& backend, const FactorizationSettings& settings);

}  // namespace thalweg
