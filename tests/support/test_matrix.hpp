#pragma once

#include <array>
#include <cmath>
#include <map>
#include <random>

#include "linear_solvers/factorization.hpp"
#include "tests/support/fixtures.hpp"

extern "C" void dsyev_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
                       double* eigenvalues, double* work, const int* work_size, int* info);

namespace thalweg::testing {

class TestMatrix {
 public:
  explicit TestMatrix(Index size) : diagonal(size), kinds(size, PivotKind::positive), rows_(size) {}

  Index size() const { return size_of(diagonal); }
  void set(Index i, Index j, double value) {
    if (i == j) {
      diagonal[i] = value;
    } else {
      rows_[i][j] = rows_[j][i] = value;
    }
  }

  Sparsity sparsity() const {
    Sparsity result;
    for (const auto& row : rows_) {
      for (const auto& [j, value] : row) result.column.push_back(j);
      result.end_row();
    }
    return result;
  }

  std::vector<double> off_diagonal() const {
    std::vector<double> values;
    for (const auto& row : rows_) {
      for (const auto& [j, value] : row) values.push_back(value);
    }
    return values;
  }

  std::vector<double> times(const std::vector<double>& x) const {
    std::vector<double> product(x.size());
    for (Index i = 0; i < size(); ++i) {
      product[i] = diagonal[i] * x[i];
      for (const auto& [j, value] : rows_[i]) product[i] += value * x[j];
    }
    return product;
  }

  /// From LAPACK's dense eigenvalues.
  std::array<Index, 3> inertia() const {
    const int n = size(), work_size = 8 * n + 8;
    std::vector<double> dense(static_cast<std::size_t>(n) * n), eigenvalues(n), work(work_size);
    for (Index i = 0; i < n; ++i) {
      dense[i * n + i] = diagonal[i];
      for (const auto& [j, value] : rows_[i]) dense[i * n + j] = value;
    }
    int info = 0;
    dsyev_("N", "L", &n, dense.data(), &n, eigenvalues.data(), work.data(), &work_size, &info);
    EXPECT_EQ(info, 0);
    std::array<Index, 3> counts{};
    for (const double value : eigenvalues) ++counts[std::abs(value) < 1e-12 ? 2 : (value > 0 ? 0 : 1)];
    return counts;
  }

  /// A congruence, which keeps the inertia.
  void scale(const std::vector<double>& factors) {
    for (Index i = 0; i < size(); ++i) {
      diagonal[i] *= factors[i] * factors[i];
      for (auto& [j, value] : rows_[i]) value *= factors[i] * factors[j];
    }
  }

  std::vector<double> diagonal;
  std::vector<PivotKind> kinds;

 private:
  std::vector<std::map<Index, double>> rows_;
};

/// [H Jᵀ; J −δ I] with an indefinite H, and `per_row` random entries in each row.
inline TestMatrix random_kkt(Index n, Index m, int per_row, double delta, unsigned seed) {
  std::mt19937 random(seed);
  const std::vector<double> values = random_vector(static_cast<std::size_t>(n + m) * (per_row + 1), seed);
  auto value = values.begin();
  TestMatrix matrix(n + m);
  for (Index i = 0; i < n + m; ++i) {
    for (int k = 0; k < per_row; ++k) matrix.set(i, static_cast<Index>(random() % n), *value++);
    matrix.diagonal[i] = i < n ? 1 + 2 * *value++ : -delta;
    if (i < n) continue;
    matrix.set(i, i - n, 2);  // gives J full rank
    matrix.kinds[i] = delta > 0 ? PivotKind::negative : PivotKind::equality;
  }
  return matrix;
}

/// The shifted Laplacian of a cube, whose fronts are wide.
inline TestMatrix mesh(Index side, double diagonal) {
  TestMatrix matrix(side * side * side);
  for (Index i = 0; i < matrix.size(); ++i) {
    matrix.diagonal[i] = diagonal;
    for (const Index stride : {1, side, side * side}) {
      if (i / stride % side > 0) matrix.set(i, i - stride, -1);
    }
  }
  return matrix;
}

/// A chain of tiny entries, each link of which has a 1 in the last row.
inline TestMatrix chain_of_weak_pivots(Index links) {
  TestMatrix matrix(links + 1);
  for (Index i = 0; i < links; ++i) {
    matrix.diagonal[i] = 3e-9;
    if (i > 0) matrix.set(i, i - 1, 1e-9);
    matrix.set(links, i, 1);
  }
  return matrix;
}

/// No diagonal, or a tiny one, so that nearly every pivot must be 2 × 2 or delayed. The kinds give no hint.
inline TestMatrix hollow(Index size, int per_row, double diagonal, unsigned seed) {
  std::mt19937 random(seed);
  const std::vector<double> values = random_vector(static_cast<std::size_t>(size) * (per_row + 1), seed);
  auto value = values.begin();
  TestMatrix matrix(size);
  for (Index i = 0; i < size; ++i) {
    for (int k = 0; k < per_row; ++k) matrix.set(i, static_cast<Index>(random() % size), *value++);
  }
  for (Index i = 0; i < size; ++i) {
    matrix.diagonal[i] = diagonal * *value++;
    matrix.set(i, (i + size / 2) % size, 1);  // keeps it nonsingular
  }
  return matrix;
}

/// Two variables with no curvature, and five constraints on them.
inline TestMatrix dependent_rows() {
  TestMatrix matrix(7);
  for (Index i = 2; i < 7; ++i) {
    matrix.set(i, 0, 1);
    matrix.set(i, 1, i % 2 == 0 ? 1 : -1);
    matrix.kinds[i] = PivotKind::equality;
  }
  return matrix;
}

inline TestMatrix many_constraints_on_few_variables(Index variables, Index constraints) {
  TestMatrix matrix(variables + constraints);
  for (Index i = variables; i < matrix.size(); ++i) {
    matrix.kinds[i] = PivotKind::negative;
    matrix.diagonal[i] = -1e-5;
    for (Index j = 0; j < variables; ++j) matrix.set(i, j, std::cos(1.0 * i * (j + 1)));
  }
  return matrix;
}

}  // namespace thalweg::testing
