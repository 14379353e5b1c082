#pragma once

#include "kernels/barrier_kernels.hpp"

// What the methods ask about a step, beyond its length and slope.

namespace thalweg {

/// Inner products of a step's effect on the constraints, A Δv = J Δx − Δs. `change` comes in as J Δx.
struct ConstraintProducts {
  struct Result {
    using folds =
        Folds<Fold::sum, Fold::sum, Fold::sum, Fold::sum, Fold::sum, Fold::sum, Fold::sum, Fold::max>;
    double with_residual, with_y, with_new_y, squares;
    double linearized_sum, linearized_squares;  ///< of g + A Δv
    double new_y_squares, largest_new_y;
  };
  double* change;
  const double* ds;
  const double* residual;
  const double* y;
  const double* dy;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double a = change[i] - ds[i], g = residual[i], old_y = y[i], new_y = old_y + dy[i];
    change[i] = a;
    return {a * g, a * old_y, a * new_y, a * a, fabs(g + a), (g + a) * (g + a), new_y * new_y, fabs(new_y)};
  }
};

/// How far from μ the complementarity products are, with the multipliers stepped by alpha.
struct Centrality {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::max, Fold::min>;
    double distance_sum, distance_squares, largest, smallest;
  };
  Box box;
  const double* v;
  const double* zl;
  const double* zu;
  const double* dzl;
  const double* dzu;
  double alpha, mu;

  THALWEG_KERNEL Result operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    const double low = gap.has_lower * (gap.lower * (zl[i] + alpha * dzl[i]) - mu);
    const double high = gap.has_upper * (gap.upper * (zu[i] + alpha * dzu[i]) - mu);
    return {fabs(low) + fabs(high), low * low + high * high, mu + larger(low, high), mu + smaller(low, high)};
  }
};

/// The longest step of the bound multipliers that takes no product out of [low, high]. A product that is
/// outside already may come back but not go further. If it would, it stops the whole step, unless `projected`
/// leaves it to UpdateBoundMultipliers to hold that one back: Yamashita, Yabe and Tanabe's (2.9).
struct DualBoxStep {
  struct Result {
    using folds = Folds<Fold::min>;
    double length;
  };
  Box box;
  const double* v;
  const double* zl;
  const double* zu;
  const double* dzl;
  const double* dzu;
  double low, high;
  bool projected = true;

  THALWEG_KERNEL double limit(double product, double change) const {
    const double room = change < 0 ? product - low : high - product;
    const bool outside = room <= 1e-9 * product;
    if (outside) return projected || change == 0 ? 1 : 0;
    return room < fabs(change) ? room / fabs(change) : 1;
  }

  THALWEG_KERNEL Result operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    return {
        smaller(limit(gap.lower * zl[i], gap.lower * dzl[i]), limit(gap.upper * zu[i], gap.upper * dzu[i]))};
  }
};

/// Marks with 0 the inequalities whose slack equals the constraint's value, and all other rows with 1.
struct FindSlackRows {
  double* has_residual;
  Box box;
  const double* residual;

  THALWEG_KERNEL void operator()(Index i) const {
    has_residual[i] = box.lower[i] != box.upper[i] && residual[i] == 0 ? 0 : 1;
  }
};

/// The norms of a step, each component over its variable's size, or its unit if that is more.
struct RelativeNorms {
  using Result = Norms::Result;
  const double* step;
  const double* v;
  const double* unit;

  THALWEG_KERNEL Result operator()(Index i) const { return Norms::of(step[i] / larger(fabs(v[i]), unit[i])); }
};

/// `size` comes in as Σ |J x| for each row, and gains the row's other terms. Where all vanish, a share of the
/// row's unit stands in.
struct EquationSizes {
  double* size;
  double* squared;
  const double* slack;
  const double* residual;
  const double* unit;
  double least_share;

  THALWEG_KERNEL void operator()(Index i) const {
    const double terms = larger(size[i] + fabs(slack[i]), larger(fabs(residual[i]), least_share * unit[i]));
    size[i] = terms;
    squared[i] = terms * terms;
  }
};

/// `out` comes in as the slope of a function to minimise, and becomes weight / d², where d is the distance to
/// the bound that descent leads to, or `reach` times the variable's size if that is less.
struct DampingByRoom {
  double* out;
  Box box;
  const double* v;
  const double* unit;
  double weight, reach;

  THALWEG_KERNEL void operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    const double far = reach * larger(fabs(v[i]), unit[i]);
    const double below = gap.has_lower != 0 ? gap.lower : far, above = gap.has_upper != 0 ? gap.upper : far;
    const double distance = smaller(out[i] > 0 ? below : above, far);
    out[i] = weight / (distance * distance);
  }
};

/// Adds a · p pᵀ + b · q qᵀ to a matrix, with an index for each entry.
struct RankTwoUpdate {
  double* values;
  const Index* rows;
  const Index* columns;
  double a;
  const double* p;
  double b;
  const double* q;

  THALWEG_KERNEL void operator()(Index k) const {
    values[k] += a * p[rows[k]] * p[columns[k]] + b * q[rows[k]] * q[columns[k]];
  }
};

}  // namespace thalweg
