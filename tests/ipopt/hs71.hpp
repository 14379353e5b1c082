#pragma once

// Problem 71 of Hock and Schittkowski as a TNLP, in C++11, with switches for the tests.

#include <coin-or/IpIpoptApplication.hpp>
#include <coin-or/IpIpoptCalculatedQuantities.hpp>
#include <coin-or/IpIpoptData.hpp>
#include <coin-or/IpSolveStatistics.hpp>
#include <coin-or/IpTNLP.hpp>
#include <functional>
#include <vector>

namespace tnlp_test {

using Ipopt::Index;
using Ipopt::Number;
using Numbers = std::vector<Number>;

class Hs71 : public Ipopt::TNLP {
 public:
  bool get_nlp_info(Index& n, Index& m, Index& jacobian_entries, Index& hessian_entries,
                    IndexStyleEnum& first_index) override {
    n = 4, m = 2, jacobian_entries = 8, hessian_entries = announced_hessian_entries;
    first_index = style;
    return true;
  }

  bool get_bounds_info(Index n, Number* x_lower, Number* x_upper, Index, Number* g_lower,
                       Number* g_upper) override {
    std::fill_n(x_lower, n, 1);
    std::fill_n(x_upper, n, 5);
    g_lower[0] = least_product, g_upper[0] = 2e19;
    g_lower[1] = g_upper[1] = 40;
    return gives_bounds;
  }

  bool get_starting_point(Index, bool, Number* start, bool wants_z, Number* lower, Number* upper, Index,
                          bool wants_y, Number* multipliers) override {
    std::copy(x.begin(), x.end(), start);
    was_asked_for_multipliers = wants_z && wants_y;
    if (!was_asked_for_multipliers) return true;
    std::copy(z_lower.begin(), z_lower.end(), lower);
    std::copy(z_upper.begin(), z_upper.end(), upper);
    std::copy(y.begin(), y.end(), multipliers);
    return true;
  }

  bool get_scaling_parameters(Number& objective_scale, bool& scales_x, Index n, Number* x_scales,
                              bool& scales_g, Index m, Number* g_scales) override {
    objective_scale = 4;
    scales_x = scales_g = true;
    std::fill_n(x_scales, n, 2);
    std::fill_n(g_scales, m, 0.125);
    return true;
  }

  bool eval_f(Index, const Number* at, bool new_x, Number& value) override {
    note(at, new_x, objective_calls);
    value = sign * (at[0] * at[3] * (at[0] + at[1] + at[2]) + at[2]);
    return true;
  }

  bool eval_grad_f(Index, const Number* at, bool new_x, Number* out) override {
    note(at, new_x, gradient_calls);
    out[0] = sign * at[3] * (2 * at[0] + at[1] + at[2]);
    out[1] = sign * at[0] * at[3];
    out[2] = sign * (at[0] * at[3] + 1);
    out[3] = sign * at[0] * (at[0] + at[1] + at[2]);
    return true;
  }

  bool eval_g(Index, const Number* at, bool new_x, Index, Number* out) override {
    note(at, new_x, constraint_calls);
    out[0] = product(at);
    out[1] = at[0] * at[0] + at[1] * at[1] + at[2] * at[2] + at[3] * at[3];
    return true;
  }

  bool eval_jac_g(Index, const Number* at, bool new_x, Index, Index entries, Index* rows, Index* columns,
                  Number* out) override {
    if (out == nullptr && !gives_jacobian_structure) return false;
    if (out != nullptr) note(at, new_x, jacobian_calls);
    for (Index k = 0; k < entries; ++k) {
      if (out == nullptr) rows[k] = k / 4 + style, columns[k] = k % 4 + style;
      if (out != nullptr) out[k] = k < 4 ? product(at) / at[k] : 2 * at[k - 4];
    }
    return true;
  }

  bool eval_h(Index, const Number* at, bool new_x, Number weight, Index, const Number* multipliers, bool,
              Index, Index* rows, Index* columns, Number* out) override {
    if (!(out == nullptr ? gives_hessian_structure : gives_hessian)) return false;
    if (out != nullptr) note(at, new_x, hessian_calls);
    for (Index i = 0, k = 0; i < 4; ++i) {
      for (Index j = 0; j <= i; ++j, ++k) {
        if (out == nullptr) rows[k] = i + style, columns[k] = j + style;
        if (out != nullptr)
          out[k] = i == j ? 2 * multipliers[1] : multipliers[0] * product(at) / at[i] / at[j];
      }
    }
    if (out == nullptr) return true;
    const Number of_objective[] = {2 * at[3], at[3], 0, at[3], 0, 0, 2 * at[0] + at[1] + at[2],
                                   at[0],     at[0], 0};
    for (Index k = 0; k < 10; ++k) out[k] += sign * weight * of_objective[k];
    return true;
  }

  bool intermediate_callback(Ipopt::AlgorithmMode, Index iteration, Number value, Number, Number, Number,
                             Number, Number, Number, Number, Index, const Ipopt::IpoptData* data,
                             Ipopt::IpoptCalculatedQuantities* quantities) override {
    return !watch || watch(iteration, value, data, quantities);
  }

  void finalize_solution(Ipopt::SolverReturn outcome, Index n, const Number* solution, const Number* lower,
                         const Number* upper, Index m, const Number* constraints, const Number* multipliers,
                         Number value, const Ipopt::IpoptData* data,
                         Ipopt::IpoptCalculatedQuantities*) override {
    status = outcome;
    objective = value;
    iterations = data->iter_count();
    x.assign(solution, solution + n);
    z_lower.assign(lower, lower + n);
    z_upper.assign(upper, upper + n);
    g.assign(constraints, constraints + m);
    y.assign(multipliers, multipliers + m);
  }

  IndexStyleEnum style = C_STYLE;
  Number sign = 1, least_product = 25;
  Index announced_hessian_entries = 10;
  bool gives_bounds = true, gives_jacobian_structure = true, gives_hessian_structure = true,
       gives_hessian = true;
  std::function<bool(Index iteration, Number objective, const Ipopt::IpoptData*,
                     Ipopt::IpoptCalculatedQuantities*)>
      watch;

  Numbers x = {1, 5, 5, 1}, z_lower, z_upper, g, y;  ///< the start, and then the solution
  Ipopt::SolverReturn status = Ipopt::UNASSIGNED;
  Number objective = 0;
  Index iterations = -1;
  Index objective_calls = 0, gradient_calls = 0, constraint_calls = 0, jacobian_calls = 0, hessian_calls = 0;
  bool was_asked_for_multipliers = false, has_moved_unannounced = false;

 private:
  static Number product(const Number* at) { return at[0] * at[1] * at[2] * at[3]; }

  void note(const Number* at, bool new_x, Index& calls) {
    ++calls;
    if (!new_x && last_ != Numbers(at, at + 4)) has_moved_unannounced = true;
    last_.assign(at, at + 4);
  }

  Numbers last_;
};

}  // namespace tnlp_test
