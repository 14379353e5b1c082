#include "bench/paper_examples.hpp"

#include "problems/modelling/model_access.hpp"

namespace thalweg::bench {
namespace {

/// The paper's x₂ and x₃ are the slacks of these two constraints. Its Table 1 shows that, since they are
/// reset.
Model liu_sun_example() {
  Model model;
  const Variable x = model.add_variable({.start = -4});
  model.minimise(x);
  model.add_constraint(square(x) - 1 >= 0);
  model.add_constraint(x - 2 >= 0);
  return model;
}

/// The paper gives no start. This one is Wächter and Biegler's.
Model chen_goldfarb_example_1() {
  Model model;
  const Variable x1 = model.add_variable({.start = -2});
  const Variable x2 = model.add_variable({.start = 3, .lower = 0});
  const Variable x3 = model.add_variable({.start = 1, .lower = 0});
  model.minimise(x1);
  model.add_constraint(square(x1) - x2 == 1);
  model.add_constraint(x1 - x3 == 0.5);
  return model;
}

/// Hock and Schittkowski's problem 42, with bounds. The rate in Table 5.4 is |y| / r for the second
/// constraint alone, so the paper must have taken the first as a bound.
Model chen_goldfarb_example_2() {
  Model model;
  const Variables x = model.add_variables(4, {.start = 1, .lower = 0});
  for (Index j = 0; j < 4; ++j) model.minimise(square(x[j] - (j + 1.0)));
  model.set_bounds(x[0], 2, 2);
  model.add_constraint(square(x[2]) + square(x[3]) == 2);
  return model;
}

}  // namespace

std::vector<TraceRow> trace_liu_sun(JammingTable table) {
  const Options options{.method = "liu-sun",
                        .hessian = "bfgs",
                        .as_printed = "all",
                        .liu_sun_auxiliary_step = table == JammingTable::robust ? "on" : "off",
                        .liu_sun_slack_reset = table == JammingTable::ordinary ? "off" : "on"};
  const double mu = options.liu_sun_mu_init;
  // As many as the paper shows. After that the jammed slacks are below the rounding of their bounds.
  const int iterations = table == JammingTable::robust ? 10 : table == JammingTable::ordinary ? 6 : 9;
  const Model model = liu_sun_example();
  return trace_method(ModelAccess::problem(model), options, {.fixed_mu = mu, .iterations = iterations});
}

std::vector<TraceRow> trace_chen_goldfarb(int example, bool corrections, bool fixed_mu) {
  const Options options{.method = "chen-goldfarb",
                        .mu_init = fixed_mu ? 1e-3 : 0.1,
                        .chen_goldfarb_corrections = corrections ? "on" : "off",
                        .as_printed = "all"};
  const Model model = example == 1 ? chen_goldfarb_example_1() : chen_goldfarb_example_2();
  return trace_method(ModelAccess::problem(model), options,
                      {.fixed_mu = fixed_mu ? options.mu_init : 0, .error = fixed_mu ? 1e-14 : 1e-10});
}

}  // namespace thalweg::bench
