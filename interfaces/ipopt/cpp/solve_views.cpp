// IpoptData, IpoptNLP, IpoptCalculatedQuantities and SolveStatistics, which are views of one solve.

#include "interfaces/ipopt/cpp/tnlp_solve.hpp"
#include "interfaces/ipopt/include/IpBlas.hpp"
#include "interfaces/ipopt/include/IpIpoptCalculatedQuantities.hpp"
#include "interfaces/ipopt/include/IpOrigIpoptNLP.hpp"
#include "interfaces/ipopt/include/IpSolveStatistics.hpp"

namespace Ipopt {
namespace {

using thalweg::ipopt::ClientSolve;
using thalweg::ipopt::TnlpSolve;

Number norm_of(const std::vector<Number>& values, ENormType norm) {
  const auto undefined = std::ranges::find_if(values, [](Number value) { return std::isnan(value); });
  if (undefined != values.end()) return *undefined;
  const Index size = thalweg::size_of(values);
  if (norm == NORM_1) return IpBlasAsum(size, values.data(), 1);
  if (norm == NORM_2) return IpBlasNrm2(size, values.data(), 1);
  return size > 0 ? std::abs(values[IpBlasIamax(size, values.data(), 1) - 1]) : 0;
}

/// The errors in each of the optimality conditions.
struct KktErrors {
  KktErrors(const TnlpSolve& solve, bool scaled) {
    const thalweg::ProblemData& data = solve.state().data();
    const Index n = data.variables(), m = data.constraints();
    std::vector<Number> lower(n), upper(n), of_constraints(m);
    dual.resize(n);
    constraints.resize(m);
    bounds.resize(2 * static_cast<std::size_t>(n));
    const thalweg::ipopt::ViolationArrays out{bounds.data(),        bounds.data() + n, lower.data(),
                                              upper.data(),         dual.data(),       constraints.data(),
                                              of_constraints.data()};
    solve.state().copy_to(out, scaled, n, m);
    for (Index j = 0; j < n; ++j) {
      if (std::isfinite(data.x_lower[j])) products.push_back(lower[j]);
      if (std::isfinite(data.x_upper[j])) products.push_back(upper[j]);
    }
    for (Index i = 0; i < m; ++i) {
      if (data.c_lower[i] != data.c_upper[i]) products.push_back(of_constraints[i]);
    }
  }

  Number complementarity(Number mu, ENormType norm) const {
    std::vector<Number> misses = products;
    for (Number& miss : misses) miss -= mu;
    return norm_of(misses, norm);
  }

  void largest(Number& in_dual, Number& in_constraints, Number& in_bounds, Number& in_products) const {
    in_dual = norm_of(dual, NORM_MAX);
    in_constraints = norm_of(constraints, NORM_MAX);
    in_bounds = norm_of(bounds, NORM_MAX);
    in_products = norm_of(products, NORM_MAX);
  }

  std::vector<Number> dual, constraints, bounds, products;
};

Number objective_of(const ClientSolve& state) {
  return state.result() ? state.result()->objective : state.progress().objective;
}

Number scaled_objective_of(const ClientSolve& state) {
  return objective_of(state) * thalweg::ipopt::signed_objective_scale(state.data());
}

Number overall_error_of(const ClientSolve& state) {
  const auto larger = [](const auto& point) { return std::max(point.violation, point.stationarity); };
  return state.result() ? larger(*state.result()) : larger(state.progress());
}

/// One call serves the equations and the inequalities, and counts for each kind that the model has.
Index calls_for(const TnlpSolve& solve, bool equations, Index TnlpSolve::Evaluations::* count) {
  const thalweg::ProblemData& data = solve.state().data();
  for (Index i = 0; i < data.constraints(); ++i) {
    if ((data.c_lower[i] == data.c_upper[i]) == equations) return solve.evaluations().*count;
  }
  return 0;
}

}  // namespace

SmartPtr<const IteratesVector> IpoptData::curr() const {
  const ClientSolve& state = solve_->state();
  const std::pair moment(iter_count(), state.result().has_value());
  if (IsValid(iterate_) && moment == iterate_moment_) return iterate_;
  const Index n = state.data().variables(), m = state.data().constraints();
  std::vector<Number> x(n), z_lower(n), z_upper(n), y(m);
  state.copy_to(thalweg::ipopt::PointArrays{x.data(), z_lower.data(), z_upper.data(), nullptr, y.data()},
                true, n, m);
  const SmartPtr parts = new IteratesVector;
  parts->x_ = new Vector(std::move(x));
  parts->y_ = new Vector(std::move(y));
  parts->z_lower_ = new Vector(std::move(z_lower));
  parts->z_upper_ = new Vector(std::move(z_upper));
  iterate_moment_ = moment;
  return iterate_ = ConstPtr(parts);
}

Index IpoptData::iter_count() const { return solve_->state().progress().iteration; }
Number IpoptData::curr_mu() const { return solve_->state().progress().mu; }
Number IpoptData::tol() const { return solve_->tolerance(); }
Number IpoptData::info_regu_x() const { return solve_->state().progress().shift; }
Number IpoptData::info_alpha_primal() const { return solve_->state().progress().primal_step; }
Number IpoptData::info_alpha_dual() const { return solve_->state().progress().dual_step; }
Index IpoptData::info_ls_count() const { return solve_->state().progress().trials; }

Index IpoptNLP::f_evals() const { return solve_->evaluations().objective; }
Index IpoptNLP::grad_f_evals() const { return solve_->evaluations().gradient; }
Index IpoptNLP::c_evals() const { return calls_for(*solve_, true, &TnlpSolve::Evaluations::constraints); }
Index IpoptNLP::jac_c_evals() const { return calls_for(*solve_, true, &TnlpSolve::Evaluations::jacobian); }
Index IpoptNLP::d_evals() const { return calls_for(*solve_, false, &TnlpSolve::Evaluations::constraints); }
Index IpoptNLP::jac_d_evals() const { return calls_for(*solve_, false, &TnlpSolve::Evaluations::jacobian); }
Index IpoptNLP::h_evals() const { return solve_->evaluations().hessian; }

IpoptCalculatedQuantities::IpoptCalculatedQuantities(std::shared_ptr<const TnlpSolve> solve)
    : solve_(std::move(solve)), nlp_(new OrigIpoptNLP(solve_)) {}

Number IpoptCalculatedQuantities::curr_f() { return scaled_objective_of(solve_->state()); }
Number IpoptCalculatedQuantities::unscaled_curr_f() { return objective_of(solve_->state()); }
Number IpoptCalculatedQuantities::curr_nlp_error() { return overall_error_of(solve_->state()); }

Number IpoptCalculatedQuantities::curr_nlp_constraint_violation(ENormType norm) {
  return norm_of(KktErrors(*solve_, true).constraints, norm);
}
Number IpoptCalculatedQuantities::unscaled_curr_nlp_constraint_violation(ENormType norm) {
  return norm_of(KktErrors(*solve_, false).constraints, norm);
}
Number IpoptCalculatedQuantities::curr_orig_bounds_violation(ENormType norm) {
  return norm_of(KktErrors(*solve_, true).bounds, norm);
}
Number IpoptCalculatedQuantities::unscaled_curr_orig_bounds_violation(ENormType norm) {
  return norm_of(KktErrors(*solve_, false).bounds, norm);
}
Number IpoptCalculatedQuantities::curr_dual_infeasibility(ENormType norm) {
  return norm_of(KktErrors(*solve_, true).dual, norm);
}
Number IpoptCalculatedQuantities::unscaled_curr_dual_infeasibility(ENormType norm) {
  return norm_of(KktErrors(*solve_, false).dual, norm);
}
Number IpoptCalculatedQuantities::curr_complementarity(Number mu, ENormType norm) {
  return KktErrors(*solve_, true).complementarity(mu, norm);
}
Number IpoptCalculatedQuantities::unscaled_curr_complementarity(Number mu, ENormType norm) {
  return KktErrors(*solve_, false).complementarity(mu, norm);
}

Index SolveStatistics::IterationCount() const { return solve_->state().result()->iterations; }
Number SolveStatistics::FinalObjective() const { return objective_of(solve_->state()); }
Number SolveStatistics::FinalScaledObjective() const { return scaled_objective_of(solve_->state()); }
Number SolveStatistics::TotalCpuTime() const { return solve_->seconds().cpu; }
Number SolveStatistics::TotalSysTime() const { return solve_->seconds().system; }
Number SolveStatistics::TotalWallclockTime() const { return solve_->seconds().wall; }

void SolveStatistics::NumberOfEvaluations(Index& objective, Index& constraints, Index& gradient,
                                          Index& jacobian, Index& hessian) const {
  const TnlpSolve::Evaluations& counts = solve_->evaluations();
  objective = counts.objective;
  constraints = counts.constraints;
  gradient = counts.gradient;
  jacobian = counts.jacobian;
  hessian = counts.hessian;
}

void SolveStatistics::Infeasibilities(Number& dual, Number& constraints, Number& bounds,
                                      Number& complementarity, Number& overall) const {
  KktErrors(*solve_, false).largest(dual, constraints, bounds, complementarity);
  overall = overall_error_of(solve_->state());
}

void SolveStatistics::ScaledInfeasibilities(Number& dual, Number& constraints, Number& bounds,
                                            Number& complementarity, Number& overall) const {
  KktErrors(*solve_, true).largest(dual, constraints, bounds, complementarity);
  overall = overall_error_of(solve_->state());
}

}  // namespace Ipopt
