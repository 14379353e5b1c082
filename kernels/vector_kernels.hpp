#pragma once

#include "kernels/kernel.hpp"

namespace thalweg {

struct Fill {
  double* out;
  double value;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = value; }
};

struct Shift {
  double* out;
  double value;

  THALWEG_KERNEL void operator()(Index i) const { out[i] += value; }
};

/// out = factor · in
struct Scale {
  double* out;
  double factor;
  const double* in;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = factor * in[i]; }
};

/// out = a · x + b · y
struct Combine {
  double* out;
  double a;
  const double* x;
  double b;
  const double* y;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = a * x[i] + b * y[i]; }
};

/// out = factor · x ∘ y
struct Multiply {
  double* out;
  double factor;
  const double* x;
  const double* y;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = factor * x[i] * y[i]; }
};

/// out = factor · x / y, for each index
struct Divide {
  double* out;
  double factor;
  const double* x;
  const double* y;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = factor * x[i] / y[i]; }
};

/// out += x ∘ y
struct AddProduct {
  double* out;
  const double* x;
  const double* y;

  THALWEG_KERNEL void operator()(Index i) const { out[i] += x[i] * y[i]; }
};

/// out = in[index]
struct Gather {
  double* out;
  const double* in;
  const Index* index;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = in[index[i]]; }
};

/// values ∘= factors[index]
struct MultiplyByGathered {
  double* values;
  const double* factors;
  const Index* index;

  THALWEG_KERNEL void operator()(Index i) const { values[i] *= factors[index[i]]; }
};

/// out = in[index], for indices
struct GatherIndices {
  Index* out;
  const Index* in;
  const Index* index;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = in[index[i]]; }
};

struct Total {
  struct Result {
    using folds = Folds<Fold::sum>;
    double value;
  };
  const double* x;

  THALWEG_KERNEL Result operator()(Index i) const { return {x[i]}; }
};

struct Dot {
  struct Result {
    using folds = Folds<Fold::sum>;
    double value;
  };
  const double* x;
  const double* y;

  THALWEG_KERNEL Result operator()(Index i) const { return {x[i] * y[i]}; }
};

struct Norms {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::max>;
    double sum, squares, largest;

    bool finite() const { return std::isfinite(sum); }
    double l2() const { return std::sqrt(squares); }
    double max() const { return larger(largest, 0); }
  };
  const double* x;

  THALWEG_KERNEL static Result of(double value) { return {fabs(value), value * value, fabs(value)}; }
  THALWEG_KERNEL Result operator()(Index i) const { return of(x[i]); }
};

/// The norms of x ∘ y.
struct ProductNorms {
  using Result = Norms::Result;
  const double* x;
  const double* y;

  THALWEG_KERNEL Result operator()(Index i) const { return Norms::of(x[i] * y[i]); }
};

}  // namespace thalweg
