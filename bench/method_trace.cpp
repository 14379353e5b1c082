#include "bench/method_trace.hpp"

#include "algorithms/form/starting_point.hpp"
#include "algorithms/methods/method.hpp"
#include "kernels/backend/backends.hpp"

namespace thalweg::bench {

std::vector<TraceRow> trace_method(const Problem& problem, Options options, const TraceEnd& end) {
  options.scaling = "none";
  options.tol = 1e-16;
  const auto backend = make_cpu_backend(1);
  const Callbacks callbacks;
  const Log log(callbacks.log);
  Result result;
  const Presolve presolve(problem);
  StandardForm form({*backend, options, log, result}, problem, form_settings(options));
  Iterate iterate(form);
  Scaling scaling(form);
  const Start start(iterate, scaling, presolve, nullptr);
  NewtonSteps steps(iterate);
  SolvedTest test(iterate, steps, scaling, start.first_gradient());
  Monitor monitor(iterate, test, presolve, callbacks);
  MethodParts parts(iterate, steps, monitor, false);
  parts.mu_floor = end.fixed_mu;
  const std::unique_ptr<Method> method = plan_of(options).first(parts);

  std::vector<TraceRow> rows;
  for (;;) {
    monitor.observe(parts.report);
    const Point& point = iterate.point();
    const double mu = parts.report.mu;
    rows.push_back({point.v.download(), point.residual.download(), mu, method->penalty(),
                    point.barrier_function(mu), iterate.absolute_barrier_error(0),
                    iterate.absolute_barrier_error(mu), point.residual_norms.max(), parts.report.kind});
    const double error = end.fixed_mu > 0 ? rows.back().barrier_error : rows.back().error;
    if (error < end.error || monitor.iteration() == end.iterations || method->iterate()) return rows;
  }
}

}  // namespace thalweg::bench
