#pragma once

#include "kernels/backend/cpu/instruction_set.hpp"
#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// Our supernodal LDLᵀ, on host arrays. Without a pivot threshold its order is that of the analysis, so that
/// a factorization is pure arithmetic. The factors do not depend on the number of threads.
std::unique_ptr<Factorization> make_ldl(const FactorizationSettings& settings,
                                        InstructionSet set = widest_instruction_set());

}  // namespace thalweg
