#pragma once

#include "kernels/kernel.hpp"

// The assembly, scaling and right-hand sides of the matrix drawn in linear_solvers/kkt/kkt_system.hpp.

namespace thalweg {

THALWEG_KERNEL double zero_unless_finite(double value) { return fabs(value) < infinity ? value : 0; }

/// out = in[index], or zero where that is not finite or the index is outside the range from `first` up to
/// `end`.
struct GatherDefined {
  double* out;
  const double* in;
  const Index* index;
  Index first, end;

  THALWEG_KERNEL void operator()(Index p) const {
    const Index source = index[p];
    const double value = zero_unless_finite(in[source]);
    out[p] = static_cast<unsigned>(source - first) < static_cast<unsigned>(end - first) ? value : 0;
  }
};

struct GatherOrZero {
  double* out;
  const double* in;
  const Index* index;  ///< negative where there is no entry

  THALWEG_KERNEL void operator()(Index j) const {
    out[j] = index[j] < 0 ? 0 : zero_unless_finite(in[index[j]]);
  }
};

struct LowRankPivots {
  struct Result {
    using folds = Folds<Fold::sum>;
    double negative;
  };
  double* pivots;
  const double* weights;

  THALWEG_KERNEL Result operator()(Index k) const {
    pivots[k] = weights[k] < 0 ? 1 : -1;
    return {weights[k] < 0 ? 0.0 : 1.0};
  }
};

/// Turns U into |d|^½ U.
struct WeighLowRank {
  double* values;
  const Index* rows;
  const Index* columns;
  const double* weights;
  Index first_row, rank;

  THALWEG_KERNEL void operator()(Index p) const {
    const Index k = (rows[p] > columns[p] ? rows[p] : columns[p]) - first_row;
    if (k >= 0 && k < rank) values[p] *= sqrt(fabs(zero_unless_finite(weights[k])));
  }
};

/// From 1 up to 1 + `spread`, and different for any two nearby indices (Knuth's multiplicative hash).
THALWEG_KERNEL double uneven_factor(Index j, double spread) {
  const auto scattered = static_cast<Index>((static_cast<std::uint32_t>(j) * 2654435769U) >> 1);
  return 1 + spread * 0x1p-31 * scattered;
}

struct PrimalDiagonal {
  double* diagonal;
  const double* hessian;
  const double* barrier;
  const double* movable;
  double primal_shift, spread;

  THALWEG_KERNEL void operator()(Index j) const {
    const double value = hessian[j] + barrier[j] + primal_shift * uneven_factor(j, spread);
    diagonal[j] = movable[j] != 0 ? value : 1;
  }
};

/// `deficit` comes in as the sum of the magnitudes off the Hessian's diagonal, times the row's scale. It
/// becomes the amount by which the diagonal falls short of that sum. By Gershgorin's theorem, making that up
/// removes all negative curvature.
struct CurvatureDeficits {
  double* deficit;
  const double* scale;
  const double* hessian;
  const double* movable;

  THALWEG_KERNEL void operator()(Index j) const {
    deficit[j] = movable[j] * larger(deficit[j] / scale[j] - hessian[j], 0);
  }
};

/// diagonal += min(shift, factor · deficit)
struct AddCappedShift {
  double* diagonal;
  double shift, factor, spread;
  const double* deficit;

  THALWEG_KERNEL void operator()(Index j) const {
    diagonal[j] += smaller(factor * deficit[j], shift) * uneven_factor(j, spread);
  }
};

struct DualDiagonal {
  double* diagonal;
  double* slack_inverse;
  const double* barrier;
  const double* movable;
  const double* shifted;
  double primal_shift, dual_shift;

  THALWEG_KERNEL void operator()(Index i) const {
    // The floor serves a constraint with no bounds, whose slack has no barrier.
    const double inverse = movable[i] / larger(barrier[i] + primal_shift, 1e-40);
    slack_inverse[i] = inverse;
    diagonal[i] = -(inverse + shifted[i] * dual_shift);
  }
};

THALWEG_KERNEL double inverse_or_one(double size) { return 1 / (size > 1e-100 ? size : 1); }

/// From 1 up to 2 for a variable that can move, and otherwise 0.
struct IrregularDirection {
  double* out;
  const double* movable;

  THALWEG_KERNEL void operator()(Index j) const { out[j] = movable[j] * uneven_factor(j, 1); }
};

/// `units` comes in as how much each intermediate quantity changes, which may be nothing.
struct NestedUnits {
  double* units;
  double* inverses;

  THALWEG_KERNEL void operator()(Index k) const {
    inverses[k] = inverse_or_one(zero_unless_finite(units[k]));
    units[k] = 1 / inverses[k];
  }
};

/// `scale` comes in as the largest entry of each row.
struct PrimalScale {
  double* scale;
  const double* diagonal;

  THALWEG_KERNEL void operator()(Index j) const {
    scale[j] = inverse_or_one(sqrt(larger(scale[j], fabs(diagonal[j]))));
  }
};

/// `scale` comes in as the largest entry of each row, with the columns scaled.
struct DualScale {
  double* scale;
  const double* diagonal;

  THALWEG_KERNEL void operator()(Index i) const {
    scale[i] = inverse_or_one(larger(scale[i], sqrt(fabs(diagonal[i]))));
  }
};

/// Scales rows and columns. An index is a block of entries, so that a long row is shared out.
struct ScaleEntries {
  static constexpr Index block = 32, grain = 512;
  double* values;
  Index entries;
  const Index* first_rows;  ///< by block
  const Index* start;
  const Index* columns;
  const double* scale;

  THALWEG_KERNEL void operator()(Index k) const {
    const Index end = entries - k * block > block ? (k + 1) * block : entries;
    for (Index p = k * block, row = first_rows[k]; p < end; ++row) {
      const Index row_end = start[row + 1] < end ? start[row + 1] : end;
      double factor = scale[row];
      for (; p < row_end; ++p) {
        values[p] *= factor * scale[columns[p]];
        THALWEG_KEEP_SCALAR(factor);
      }
    }
  }
};

struct ScaleDiagonal {
  double* diagonal;
  const double* scale;

  THALWEG_KERNEL void operator()(Index i) const { diagonal[i] *= scale[i] * scale[i]; }
};

struct PrimalRhs {
  double* rhs;
  const double* rx;
  const double* scale;
  const double* movable;

  THALWEG_KERNEL void operator()(Index j) const {
    const double value = rx[j] * scale[j];
    rhs[j] = movable[j] != 0 ? value : 0;
  }
};

struct DualRhs {
  double* rhs;
  const double* rs;
  const double* rc;
  const double* slack_inverse;
  const double* scale;

  THALWEG_KERNEL void operator()(Index i) const { rhs[i] = (rc[i] + rs[i] * slack_inverse[i]) * scale[i]; }
};

struct RecoverSlackStep {
  double* ds;
  double* dy;
  const double* solution;
  const double* scale;
  const double* rs;
  const double* slack_inverse;

  THALWEG_KERNEL void operator()(Index i) const {
    const double step = solution[i] * scale[i];
    dy[i] = step;
    ds[i] = (rs[i] + step) * slack_inverse[i];
  }
};

/// `out` comes in as the sum of the magnitudes of a row's off-diagonal terms, equilibrated.
struct FinishTermSizes {
  double* out;
  const double* scale;
  const double* hessian;
  const double* x;

  THALWEG_KERNEL void operator()(Index j) const { out[j] = out[j] / scale[j] + fabs(hessian[j] * x[j]); }
};

/// out += |values|, where they are defined
struct AddMagnitudes {
  double* out;
  const double* values;

  THALWEG_KERNEL void operator()(Index j) const { out[j] += fabs(zero_unless_finite(values[j])); }
};

/// `residual` comes in as the product of the off-diagonal part with the solution.
struct FinishResidual {
  struct Result {
    using folds = Folds<Fold::sum, Fold::max, Fold::max, Fold::max>;
    double residual_sum, residual, rhs, solution;
  };
  double* residual;
  const double* rhs;
  const double* diagonal;
  const double* solution;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double b = rhs[i];
    const double x = solution[i];
    const double r = b - residual[i] - diagonal[i] * x;
    residual[i] = r;
    return {fabs(r), fabs(r), fabs(b), fabs(x)};
  }
};

}  // namespace thalweg
