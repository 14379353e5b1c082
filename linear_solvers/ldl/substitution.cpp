#include "linear_solvers/ldl/substitution.hpp"

#include <algorithm>

#include "kernels/kernel.hpp"

namespace thalweg {
namespace {

using Supernode = SupernodalPlan::Supernode;

/// Columns handled in one pass over the rows.
constexpr Index bundle = 4;

template <Index count>
void forward_columns(const double* panel, Index height, Index first, double* t) {
  const double* column[count];
  double value[count];
  for (Index k = 0; k < count; ++k) {
    column[k] = panel + static_cast<std::ptrdiff_t>(first + k) * height;
    value[k] = t[first + k];
    for (Index before = 0; before < k; ++before) value[k] -= column[before][first + k] * value[before];
    t[first + k] = value[k];
  }
  THALWEG_INDEPENDENT
  for (Index i = first + count; i < height; ++i) {
    double rest = t[i];
    for (Index k = 0; k < count; ++k) rest -= column[k][i] * value[k];
    t[i] = rest;
  }
}

template <Index count>
void backward_columns(const double* panel, Index height, Index first, double* t) {
  // Separate scalars, since OpenMP keeps an array reduction in memory. Unused ones are optimised away.
  static_assert(count <= 4);
  const auto column = [&](Index k) {
    return panel + static_cast<std::ptrdiff_t>(first + std::min(k, count - 1)) * height;
  };
  const double *c0 = column(0), *c1 = column(1), *c2 = column(2), *c3 = column(3);
  double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
  for (Index i = first + count; i < height; ++i) {
    s0 += c0[i] * t[i];
    if constexpr (count > 1) s1 += c1[i] * t[i];
    if constexpr (count > 2) s2 += c2[i] * t[i];
    if constexpr (count > 3) s3 += c3[i] * t[i];
  }
  const double sums[] = {s0, s1, s2, s3};
  for (Index k = count - 1; k >= 0; --k) {
    double value = t[first + k] - sums[k];
    for (Index after = count - 1; after > k; --after) value -= column(k)[first + after] * t[first + after];
    t[first + k] = value;
  }
}

void forward_supernode(const Supernode& node, const double* panel, const Index* rows, double* x, double* t) {
  std::copy_n(x + node.first_column, node.width, t);
  std::fill_n(t + node.width, node.below, 0);
  Index j = 0;
  for (; j + bundle <= node.width; j += bundle) forward_columns<bundle>(panel, node.height(), j, t);
  if (node.width - j == 3) forward_columns<3>(panel, node.height(), j, t);
  if (node.width - j == 2) forward_columns<2>(panel, node.height(), j, t);
  if (node.width - j == 1) forward_columns<1>(panel, node.height(), j, t);
  std::copy_n(t, node.width, x + node.first_column);
  for (Index k = 0; k < node.below; ++k) x[rows[k]] += t[node.width + k];
}

void backward_supernode(const Supernode& node, const double* panel, const Index* rows,
                        const double* inverse_pivots, double* x, double* t) {
  for (Index k = 0; k < node.width; ++k)
    t[k] = x[node.first_column + k] * inverse_pivots[node.first_column + k];
  for (Index k = 0; k < node.below; ++k) t[node.width + k] = x[rows[k]];
  Index j = node.width / bundle * bundle;
  if (node.width - j == 3) backward_columns<3>(panel, node.height(), j, t);
  if (node.width - j == 2) backward_columns<2>(panel, node.height(), j, t);
  if (node.width - j == 1) backward_columns<1>(panel, node.height(), j, t);
  for (j -= bundle; j >= 0; j -= bundle) backward_columns<bundle>(panel, node.height(), j, t);
  std::copy_n(t, node.width, x + node.first_column);
}

void forward_thin(const Sparsity& thin, const double* entries, double* x) {
  const Index* start = thin.start.data();
  const Index* rows = thin.column.data();
  for (Index j = 0, count = thin.rows(); j < count; ++j) {
    const double value = x[j];
    for (Index p = start[j], end = start[j + 1]; p < end; ++p) x[rows[p]] -= entries[p] * value;
  }
}

void backward_thin(const Sparsity& thin, const double* entries, const double* inverse_pivots, double* x) {
  const Index* start = thin.start.data();
  const Index* rows = thin.column.data();
  for (Index j = thin.rows() - 1; j >= 0; --j) {
    double value = x[j] * inverse_pivots[j];
    // The nearest row comes last, since its value is the last to be known.
    for (Index p = start[j + 1] - 1, first = start[j]; p >= first; --p) {
      value -= entries[p] * x[rows[p]];
      THALWEG_KEEP_SCALAR(value);
    }
    x[j] = value;
  }
}

}  // namespace

void substitute(InstructionSet set, const SupernodalPlan& plan, const double* values,
                const double* inverse_pivots, double* x, double* scratch) {
  run_with(set, [&] {
    const double* thin_entries = values + plan.thin.rows();
    forward_thin(plan.thin, thin_entries, x);
    for (const Supernode& node : plan.supernodes) {
      forward_supernode(node, values + node.panel, plan.rows.data() + node.rows, x, scratch);
    }
    for (auto node = plan.supernodes.rbegin(); node != plan.supernodes.rend(); ++node) {
      backward_supernode(*node, values + node->panel, plan.rows.data() + node->rows, inverse_pivots, x,
                         scratch);
    }
    backward_thin(plan.thin, thin_entries, inverse_pivots, x);
  });
}

}  // namespace thalweg
