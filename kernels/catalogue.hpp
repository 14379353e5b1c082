#pragma once

#include <type_traits>

#include "kernels/kernel.hpp"

// Every kernel, by name only, so that code which launches kernels need not see them all.

namespace thalweg {

template <class... Kernels>
struct KernelList {};

template <class Terms>
struct FoldBlocks;
template <class Terms>
struct FoldRows;
template <class Terms>
struct FoldStretches;
template <Fold how>
struct StoredTerms;
template <class Terms>
struct SingleTerms;
template <Index width>
struct EvaluateTapes;

// clang-format off
using Catalogue = KernelList<
    // vector_kernels.hpp
    struct Fill, struct Shift, struct Scale, struct Combine, struct Multiply, struct AddProduct, struct Gather,
    struct GatherIndices, struct MultiplyByGathered, struct Divide, struct Total, struct Dot,
    struct Norms, struct ProductNorms,
    // row_kernels.hpp
    FoldBlocks<struct LinearTerms>, FoldRows<LinearTerms>, FoldStretches<LinearTerms>, SingleTerms<LinearTerms>,
    FoldBlocks<struct AbsoluteTerms>, FoldRows<AbsoluteTerms>, FoldStretches<AbsoluteTerms>,
    FoldBlocks<struct BilinearTerms>, FoldRows<BilinearTerms>, FoldStretches<BilinearTerms>, SingleTerms<BilinearTerms>,
    FoldBlocks<struct CancellingTerms>, FoldRows<CancellingTerms>, FoldStretches<CancellingTerms>, SingleTerms<CancellingTerms>,
    FoldBlocks<struct WeightedProducts>, FoldRows<WeightedProducts>, FoldStretches<WeightedProducts>,
    FoldBlocks<struct ReorderedTerms>, FoldRows<ReorderedTerms>, FoldStretches<ReorderedTerms>,
    FoldBlocks<struct Magnitudes>, FoldRows<Magnitudes>, FoldStretches<Magnitudes>,
    FoldBlocks<struct ScaledMagnitudes>, FoldRows<ScaledMagnitudes>, FoldStretches<ScaledMagnitudes>,
    FoldStretches<StoredTerms<Fold::sum>>, FoldStretches<StoredTerms<Fold::max>>,
    // evaluation_kernels.hpp
    EvaluateTapes<1>, EvaluateTapes<8>, struct AddOuterProducts, struct AddDenseProduct,
    // kkt_kernels.hpp
    struct GatherDefined, struct GatherOrZero, struct LowRankPivots, struct WeighLowRank,
    struct PrimalDiagonal, struct CurvatureDeficits, struct AddCappedShift, struct DualDiagonal,
    struct PrimalScale, struct DualScale, struct ScaleEntries,
    struct ScaleDiagonal, struct PrimalRhs, struct DualRhs, struct RecoverSlackStep, struct FinishResidual,
    struct FinishTermSizes, struct IrregularDirection, struct NestedUnits, struct AddMagnitudes,
    // factor_kernels.hpp
    struct Scatter, struct SubtractAt, struct ClearCounters,
    struct InspectBlockPivots, struct CountPivots, struct Transpose, struct WidenIndices,
    struct EliminationWeights, struct AddGathered, struct AddWeighted,
    // thin_kernels.hpp
    struct FactorizeSubtrees, struct ForwardInSubtrees, struct BackwardInSubtrees,
    // front_kernels.hpp
    struct FactorizeTiles, struct ForwardInFronts, struct BackwardInFronts,
    // pivoting_kernels.hpp
    struct FactorizeWithPivoting, struct CountHomelessPanels, struct ForwardWithPivoting,
    struct BackwardWithPivoting,
    // barrier_kernels.hpp
    struct BarrierDiagonal, struct NewtonRhs, struct StepToBoundary, struct Advance, struct AdvanceClipped, struct BarrierTerms,
    struct ConstraintResidual, struct UpdateBoundMultipliers, struct CenterBoundMultipliers, struct RaiseBoundMultipliers, struct PushInside,
    struct ConstraintRhs,
    // method_kernels.hpp
    struct ConstraintProducts, struct Centrality, struct DualBoxStep, struct FindSlackRows, struct RankTwoUpdate,
    struct RelativeNorms, struct EquationSizes, struct DampingByRoom,
    // force_kernels.hpp
    struct WeighOvershoots, struct TurnForces, struct ApplyForces, struct ChargeForcesToBounds,
    // optimality_kernels.hpp
    struct KktResiduals,
    // verdict_kernels.hpp
    struct TestVariables, struct TestRows, struct TestBalance, struct DualResidual, struct Excess,
    struct ViolationSlopes, struct LargestFinite,
    // scaling_kernels.hpp
    struct ClearUndefinedIfFixed>;
// clang-format on

template <class Kernel, class... Kernels>
consteval int position_in(KernelList<Kernels...> /*list*/) {
  static_assert((std::is_same_v<Kernel, Kernels> || ...), "add the kernel to the catalogue");
  int position = 0;
  (void)((!std::is_same_v<Kernel, Kernels> && ++position > 0) && ...);
  return position;
}

template <class Kernel>
inline constexpr int kernel_id = position_in<Kernel>(Catalogue{});

}  // namespace thalweg
