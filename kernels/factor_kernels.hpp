#pragma once

#include "kernels/pivot_rule.hpp"

// The flat kernels of the factorizations on a device.

namespace thalweg {

/// What is recorded for each column of L.
struct PivotRecords {
  const double* signs;  ///< expected
  double* inverse;      ///< D⁻¹
  PivotFate* fates;

  /// largest() gives the largest magnitude under the diagonal, and is called only for a small pivot.
  template <class Largest>
  THALWEG_KERNEL ChosenPivot choose(Index column, double diagonal, const Largest& largest) const {
    return fabs(diagonal) < safe_pivot ? choose_small_pivot(diagonal, largest(), signs[column])
                                       : ChosenPivot{diagonal, PivotFate::kept};
  }

  THALWEG_KERNEL void record(Index column, const ChosenPivot& pivot) const {
    inverse[column] = 1 / pivot.value;
    fates[column] = pivot.fate;
  }
};

/// out[destinations] = in[sources]
struct Scatter {
  double* out;
  const std::uint32_t* destinations;
  const double* in;
  const Index* sources;

  THALWEG_KERNEL void operator()(Index k) const { out[destinations[k]] = in[sources[k]]; }
};

/// out[targets] −= amounts, for distinct targets
struct SubtractAt {
  double* out;
  const std::uint32_t* targets;
  const double* amounts;

  THALWEG_KERNEL void operator()(Index k) const { out[targets[k]] -= amounts[k]; }
};

/// Reads the signs of D from a Bunch–Kaufman factorization, and replaces its null pivots.
struct InspectBlockPivots {
  double* block;
  const Index* interchanges;  ///< negative for both columns of a 2 × 2 pivot
  double* inverse;
  PivotFate* fates;
  Index stride;
  bool rows_below;  ///< then a singular block does not mean a singular matrix

  THALWEG_KERNEL void operator()(Index k) const {
    double& diagonal = block[k + std::int64_t{k} * stride];
    fates[k] = PivotFate::kept;
    if (interchanges[k] < 0) {
      // The method takes a 2 × 2 pivot only where it has one eigenvalue of each sign.
      Index run = 0;
      while (k - run > 0 && interchanges[k - run - 1] < 0) ++run;
      inverse[k] = (run % 2 == 0 ? 1 : -1) + 0 * diagonal;
      return;
    }
    if (fabs(diagonal) <= rounding_noise) {
      diagonal = safe_pivot;
      fates[k] = rows_below ? PivotFate::replaced : PivotFate::null;
    }
    inverse[k] = 1 / diagonal;
  }
};

struct CountPivots {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::sum, Fold::sum>;
    double positive, negative, zero, perturbed;
  };
  const double* inverse;
  const PivotFate* fates;

  THALWEG_KERNEL Result operator()(Index j) const {
    const bool zero = fates[j] == PivotFate::null;
    return {!zero && inverse[j] > 0 ? 1.0 : 0.0, !zero && inverse[j] < 0 ? 1.0 : 0.0, zero ? 1.0 : 0.0,
            fates[j] != PivotFate::kept ? 1.0 : 0.0};
  }
};

/// out = inᵀ, with an index for each entry of `in`
struct Transpose {
  double* out;
  const double* in;
  Index rows, columns, stride;

  THALWEG_KERNEL void operator()(Index k) const {
    const Index i = k % rows, j = k / rows;
    out[j + std::int64_t{i} * columns] = in[i + std::int64_t{j} * stride];
  }
};

struct ClearCounters {
  std::int64_t* counters;

  THALWEG_KERNEL void operator()(Index k) const { counters[k] = 0; }
};

struct WidenIndices {
  std::int64_t* out;
  const Index* in;

  THALWEG_KERNEL void operator()(Index k) const { out[k] = in[k]; }
};

/// The weight −1/d with which an eliminated row adds its outer product. Too small a d is replaced.
struct EliminationWeights {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum>;
    double positive, replaced;
  };
  double* weights;
  const double* diagonal;
  double least;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double d = diagonal[i];
    const bool small = fabs(d) < least;
    weights[i] = -1 / (small ? (d > 0 ? least : -least) : d);
    return {d > 0 ? 1.0 : 0.0, small ? 1.0 : 0.0};
  }
};

/// out[destinations] += weights · in[sources], for distinct destinations
struct AddWeighted {
  double* out;
  const Index* destinations;
  const double* in;
  const Index* sources;
  const double* weights;

  THALWEG_KERNEL void operator()(Index k) const { out[destinations[k]] += weights[k] * in[sources[k]]; }
};

/// out += in[index], where the index is not negative
struct AddGathered {
  double* out;
  const double* in;
  const Index* index;

  THALWEG_KERNEL void operator()(Index k) const {
    if (index[k] >= 0) out[k] += in[index[k]];
  }
};

}  // namespace thalweg
