#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/stopwatch.hpp"
#include "interfaces/ipopt/settings.hpp"
#include "interfaces/python/bindings.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::python {
namespace {

struct BoundSolver {
  Solver solver;
  int users = 0;
};

/// A warm start and the two callbacks, any of which may be None.
struct Request {
  nb::handle warm_start, log, on_iteration;
};

Callbacks callbacks_for(const Request& request) {
  Callbacks callbacks;
  if (!request.log.is_none()) {
    callbacks.log = [log = request.log](std::string_view line) {
      const nb::gil_scoped_acquire locked;
      log(to_text(line));
    };
  }
  // Taking the lock from a busy thread costs milliseconds, so signals alone are looked at only now and then.
  callbacks.on_iteration = [watch = request.on_iteration, since = Stopwatch()](const Progress& now) mutable {
    constexpr double signal_period = 0.05;
    if (watch.is_none() && since.seconds() < signal_period) return true;
    since = {};
    const nb::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (watch.is_none()) return true;
    WarmStart point = now.point();
    return nb::cast<bool>(watch(now.iteration, now.objective, now.violation, now.stationarity, now.mu,
                                to_array(std::move(point.x)), to_array(std::move(point.y)),
                                to_array(std::move(point.z))));
  };
  return callbacks;
}

template <class AnyModel>
Result run(BoundSolver& bound, const AnyModel& model, const Request& request) {
  if (bound.users > 0) throw Error("a Solver can run only one solve at a time");
  const InUse in_use(bound.users);
  std::optional<WarmStart> start;
  if (!request.warm_start.is_none()) {
    const auto part = [&](int k) { return copy(nb::cast<Numbers>(request.warm_start[k])); };
    start = {part(0), part(1), part(2)};
  }
  const Callbacks callbacks = callbacks_for(request);
  const nb::gil_scoped_release unlocked;
  return start ? bound.solver.resume(model, *start, callbacks) : bound.solver.solve(model, callbacks);
}

/// Calls a Python function with a copy of x, and takes its array of results.
template <class... More>
bool call_for_array(nb::handle function, CallbackModel::Out out, CallbackModel::In x, const More&... more) {
  const auto values = nb::cast<Numbers>(function(to_array(std::vector(x.begin(), x.end())), more...));
  if (values.size() != out.size())
    throw Error(fmt::format("a function returned {} values where {} are needed", values.size(), out.size()));
  std::ranges::copy(view(values), out.begin());
  return true;
}

/// `functions` has the attributes of python/thalweg/_functions.py, and must outlive the model.
CallbackModel callback_model_of(nb::handle functions) {
  using In = CallbackModel::In;
  using Out = CallbackModel::Out;
  const auto numbers = [&](const char* name) { return copy(nb::cast<Numbers>(functions.attr(name))); };
  const auto triplets = [&](const char* name) {
    return Triplets{copy(nb::cast<Indices>(functions.attr(name)[0])),
                    copy(nb::cast<Indices>(functions.attr(name)[1]))};
  };
  const auto method = [=](const char* name) {
    return [=](In x, Out out) {
      const nb::gil_scoped_acquire locked;
      return call_for_array(functions.attr(name), out, x);
    };
  };
  CallbackModel model{
      .data = {.x_start = numbers("x_start"),
               .x_lower = numbers("x_lower"),
               .x_upper = numbers("x_upper"),
               .c_lower = numbers("c_lower"),
               .c_upper = numbers("c_upper")},
      .jacobian_entries = triplets("jacobian_entries"),
      .objective = [call = method("objective")](In x, double& value) { return call(x, {&value, 1}); },
      .gradient = method("gradient"),
      .constraints = method("constraints"),
      .jacobian = method("jacobian")};
  if (functions.attr("hessian_entries").is_none()) return model;
  model.hessian_entries = triplets("hessian_entries");
  model.hessian = [=](In x, double weight, In y, Out out) {
    const nb::gil_scoped_acquire locked;
    return call_for_array(functions.attr("hessian"), out, x, weight,
                          to_array(std::vector(y.begin(), y.end())));
  };
  return model;
}

void bind_result(nb::module_& module) {
  nb::class_<Result> result(module, "Result");
  result.def_prop_ro("status", [](const Result& self) { return to_text(to_string(self.status)); });
  for (const auto& [name, text] : {std::pair{"message", &Result::message},
                                   {"device", &Result::device},
                                   {"linear_solver", &Result::linear_solver}})
    result.def_prop_ro(name, [member = text](const Result& self) { return to_text(self.*member); });
  for (const auto& [name, figure] : {std::pair{"objective", &Result::objective},
                                     {"violation", &Result::violation},
                                     {"stationarity", &Result::stationarity},
                                     {"gap", &Result::gap}})
    result.def_ro(name, figure);
  for (const auto& [name, values] : {std::pair{"x", &Result::x},
                                     {"y", &Result::y},
                                     {"z", &Result::z},
                                     {"c", &Result::c},
                                     {"ray", &Result::ray}})
    result.def_prop_ro(name, [member = values](const Result& self) { return to_array(self.*member); });
  result.def_prop_ro("conflict", [](const Result& self) {
    return nb::make_tuple(to_array(self.conflict.y), to_array(self.conflict.z));
  });
  result.def_ro("iterations", &Result::iterations).def_ro("warnings", &Result::warnings);
  result.def_prop_ro("seconds", [](const Result& self) { return self.seconds.solve; });
}

}  // namespace

void bind_solver(nb::module_& module) {
  using nb::arg;
  using Settings = std::map<std::string, std::string>;
  bind_result(module);
  nb::class_<Options>(module, "Options").def("__init__", [](Options* self, const Settings& settings) {
    Options options;
    for (const auto& [name, value] : settings) options.set(name, value);
    new (self) Options(std::move(options));
  });
  module.def("options_from_ipopt", [](const Settings& given) {
    ipopt::Settings settings;
    for (const auto& [name, value] : given) settings.set(name, value);
    return nb::make_tuple(settings.solver_options(), settings.warm_start, settings.print_level,
                          settings.warnings);
  });

  nb::class_<BoundSolver> solver(module, "Solver");
  solver.def("__init__",
             [](BoundSolver* self, const Options& options) { new (self) BoundSolver{Solver(options)}; });
  solver.def(
      "solve",
      [](BoundSolver& self, BoundModel& model, nb::handle warm_start, nb::handle log,
         nb::handle on_iteration) {
        const InUse reading(model.readers);
        return run(self, model.model, {warm_start, log, on_iteration});
      },
      arg("model"), arg("warm_start").none(), arg("log").none(), arg("on_iteration").none());
  solver.def(
      "solve_functions",
      [](BoundSolver& self, nb::handle functions, nb::handle warm_start, nb::handle log,
         nb::handle on_iteration) {
        return run(self, callback_model_of(functions), {warm_start, log, on_iteration});
      },
      arg("functions"), arg("warm_start").none(), arg("log").none(), arg("on_iteration").none());
}

}  // namespace thalweg::python
