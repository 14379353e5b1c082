#pragma once

#include "algorithms/line_search.hpp"
#include "algorithms/monitor.hpp"

namespace thalweg {

/// What a line-search method works with.
struct MethodParts {
  MethodParts(Iterate& current, Monitor& judge)
      : iterate(current),
        form(current.form()),
        backend(form.context().backend),
        monitor(judge),
        steps(current),
        search(current, steps),
        step(backend, form.n(), form.m()) {}

  /// Notes a step for the log. Returns whether there was one.
  bool record(const std::optional<StepTaken>& taken, double mu, char kind = ' ') {
    if (taken) report = {mu, *taken, steps.regularization().primal, kind, steps.solver().escalated()};
    return taken.has_value();
  }

  Iterate& iterate;
  StandardForm& form;
  Backend& backend;
  Monitor& monitor;
  NewtonSteps steps;
  LineSearch search;
  Direction step;
  StepReport report;
};

}  // namespace thalweg
