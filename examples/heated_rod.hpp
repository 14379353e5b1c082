// The problem that heat_kokkos.cpp and heat_cuda.cu solve. A rod is heated at one end, insulated at the
// other, and radiates. The end's temperature u(t) is chosen so that the rod finishes at a target temperature:
//
//     minimise ½ ∫ (T(1, s) − target)² ds + ½ α ∫ u² dt   subject to   T_t = T_ss − T⁴,   0 ≤ u ≤ 1.
//
// Each implicit Euler step has `cells + 1` variables, of which the first is u, and `cells` constraints.

#pragma once

#include <cstdio>
#include <thalweg/thalweg.hpp>

#ifdef __CUDACC__
#define ROD_FUNCTION __host__ __device__
#else
#define ROD_FUNCTION
#endif

struct HeatedRod {
  static constexpr int entries_per_row = 4;
  static constexpr double target = 0.5, alpha = 1e-3;
  int cells, steps;

  ROD_FUNCTION int variables() const { return steps * (cells + 1); }
  ROD_FUNCTION int constraints() const { return steps * cells; }

  /// A row's variables: the cell's own, its neighbours, and its earlier value. The own one stands in for any
  /// that is missing, since repeated entries are summed.
  ROD_FUNCTION int column(int row, int k) const {
    const int own = row + row / cells + 1;
    if (k == 1) return own - 1;
    if (k == 2 && (row + 1) % cells != 0) return own + 1;
    return k == 3 && row >= cells ? own - cells - 1 : own;
  }

  ROD_FUNCTION double linear_coefficient(int row, int k) const {
    const double conduction = 1.0 * cells * cells / steps;
    if (k == 3) return row >= cells ? -1 : 0;  // the rod starts cold
    return k == 0 ? 1 + 2 * conduction : -conduction;
  }

  ROD_FUNCTION double constraint(int row, const double* x) const {
    const double own = x[column(row, 0)];
    double residual = own * own * own * own / steps;
    for (int k = 0; k < entries_per_row; ++k) residual += linear_coefficient(row, k) * x[column(row, k)];
    return residual;
  }

  ROD_FUNCTION double jacobian(int entry, const double* x) const {
    const int row = entry / entries_per_row, k = entry % entries_per_row;
    const double own = x[column(row, 0)];
    return linear_coefficient(row, k) + (k == 0 ? 4 * own * own * own / steps : 0);
  }

  // The objective is the sum of ½ weight · deviation².
  ROD_FUNCTION bool is_control(int j) const { return j % (cells + 1) == 0; }
  ROD_FUNCTION double weight(int j) const {
    return is_control(j) ? alpha / steps : (j >= variables() - cells ? 1.0 / cells : 0);
  }
  ROD_FUNCTION double deviation(int j, const double* x) const { return is_control(j) ? x[j] : x[j] - target; }
  ROD_FUNCTION double gradient(int j, const double* x) const { return weight(j) * deviation(j, x); }
  ROD_FUNCTION double cost(int j, const double* x) const { return gradient(j, x) * deviation(j, x) / 2; }

  /// The Hessian is diagonal.
  ROD_FUNCTION double hessian(int j, const double* x, double objective_weight, const double* y) const {
    return objective_weight * weight(j) +
           (is_control(j) ? 0 : y[j - j / (cells + 1) - 1] * 12 * x[j] * x[j] / steps);
  }

  /// Fills in all of a model but its functions.
  template <class Model>
  void describe(Model& model) const {
    for (int j = 0; j < variables(); ++j) {
      model.data.x_start.push_back(target);
      model.data.x_lower.push_back(is_control(j) ? 0 : -thalweg::infinity);
      model.data.x_upper.push_back(is_control(j) ? 1 : thalweg::infinity);
      model.hessian_entries.rows.push_back(j);
      model.hessian_entries.columns.push_back(j);
    }
    model.data.c_lower.assign(constraints(), 0);
    model.data.c_upper.assign(constraints(), 0);
    for (int entry = 0; entry < constraints() * entries_per_row; ++entry) {
      model.jacobian_entries.rows.push_back(entry / entries_per_row);
      model.jacobian_entries.columns.push_back(column(entry / entries_per_row, entry % entries_per_row));
    }
  }
};

/// Checks the derivatives of a small rod, and solves a larger one. Returns the exit status.
template <class MakeModel>
int check_and_solve(const MakeModel& make_model, const thalweg::Options& options) {
  for (const thalweg::WrongDerivative& wrong :
       thalweg::check_derivatives(make_model(HeatedRod{4, 3}), 1e-5, options)) {
    std::puts(wrong.message.c_str());
    return 1;
  }
  const thalweg::Result result = thalweg::solve(make_model(HeatedRod{50, 100}), options);
  std::printf("%s after %d iterations on %s: the far end reaches %.2f\n",
              std::string(to_string(result.status)).c_str(), result.iterations, result.device.c_str(),
              result.x.back());
  return is_solved(result.status) ? 0 : 1;
}
