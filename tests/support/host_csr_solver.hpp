#pragma once

#include <vector>

#include "linear_solvers/cudss/cudss.hpp"

namespace thalweg::testing {

/// Stands in for cuDSS on host memory, to test the code around it: a dense LDLᵀ with no pivoting.
class HostCsrSolver final : public CsrSolver {
 public:
  void analyse(const System& system) override { system_ = system; }

  Inertia factorize() override {
    const Index n = system_.size;
    factor_.assign(static_cast<std::size_t>(n) * n, 0);
    Inertia inertia;
    for (Index i = 0; i < n; ++i) {
      double* row = &at(i, 0);
      for (Index p = system_.start[i]; p < system_.start[i + 1]; ++p)
        row[system_.columns[p]] = system_.values[p];
      for (Index j = 0; j < i; ++j) {
        const double* earlier = &at(j, 0);
        for (Index k = 0; k < j; ++k) row[j] -= row[k] * earlier[k];
      }
      for (Index j = 0; j < i; ++j) {
        row[i] -= row[j] * row[j] / at(j, j);
        row[j] /= at(j, j);
      }
      ++(row[i] > 0 ? inertia.positive : inertia.negative);
      if (row[i] == 0) ++inertia.perturbed;
    }
    return inertia;
  }

  void solve() override {
    double* x = system_.solution;
    for (Index i = 0; i < system_.size; ++i) {
      x[i] = system_.rhs[i];
      for (Index j = 0; j < i; ++j) x[i] -= at(i, j) * x[j];
    }
    for (Index i = system_.size - 1; i >= 0; --i) {
      x[i] /= at(i, i);
      for (Index j = i + 1; j < system_.size; ++j) x[i] -= at(j, i) * x[j];
    }
  }

 private:
  double& at(Index i, Index j) { return factor_.data()[static_cast<std::size_t>(i) * system_.size + j]; }

  System system_{};
  std::vector<double> factor_;
};

}  // namespace thalweg::testing
