#include "algorithms/starting_point.hpp"

#include <algorithm>
#include <random>

namespace thalweg {
namespace {

bool is_undefined(double value) { return !std::isfinite(value); }

struct Fault {
  std::string what;
  Index function = Problem::the_objective;
};

Fault find_fault(const StandardForm& form, const Point& point) {
  const ProblemData& data = form.problem().data();
  const auto first_undefined = [](std::span<const double> values) {
    return static_cast<Index>(std::ranges::find_if(values, is_undefined) - values.begin());
  };
  if (is_undefined(point.objective)) return {"the objective"};
  if (const Index i = first_undefined(point.constraints.download()); i < form.m())
    return {"constraint " + data.constraint_name(i), i};
  if (const Index j = first_undefined(form.gradient().download()); j < form.n()) {
    return {"the objective's derivative by " + data.variable_name(j)};
  }
  const Sparsity& jacobian = form.problem().structure().jacobian;
  const Index p = first_undefined(form.derivatives().download_jacobian());
  if (p == jacobian.entries()) return {"the size of the constraints"};
  const Index i = jacobian.entry_rows()[p];
  return {fmt::format("the derivative of constraint {} by {}", data.constraint_name(i),
                      data.variable_name(jacobian.column[p])),
          i};
}

std::string describe_fault(const StandardForm& form, const Point& point) {
  const auto [what, function] = find_fault(form, point);
  const std::string operation = form.problem().undefined_operation(function, form.model_x(point));
  return fmt::format("{} is undefined at the start{}", what, operation.empty() ? "" : " (" + operation + ")");
}

/// Returns whether the functions and their gradients are all defined.
bool evaluate_with_derivatives(StandardForm& form, Point& point) {
  const bool values = form.evaluate(point);
  return form.linearize() && values;
}

/// A start on a singularity, such as log 0 or a zero distance, is usually cured by a small displacement.
bool search_nearby(StandardForm& form, Point& point) {
  const std::vector<double>& start = form.problem().data().x_start;
  std::minstd_rand random;  // a fixed seed: solves must repeat
  for (const double radius : {1e-4, 1e-2, 1.0}) {
    for (const double least_offset : {0.5, -1.0, -1.0}) {
      std::vector<double> x = start;
      for (double& value : x) {
        const double uniform = static_cast<double>(random()) / std::minstd_rand::max();
        value += radius * std::max(1.0, std::abs(value)) * (least_offset + (1 - least_offset) * uniform);
      }
      form.set_model_x(point, x);
      const double push = std::clamp(radius / 4, form.context().options.bound_push, 0.5);
      form.context().backend.reduce(form.n(), PushInside{point.v.data(), form.box(), push});
      if (evaluate_with_derivatives(form, point)) return true;
    }
  }
  return false;
}

bool take_warm_start(Iterate& iterate, const WarmStart& start) {
  constexpr double least_push = 1e-14;
  StandardForm& form = iterate.form();
  Point& point = iterate.point();
  form.set_model_x(point, start.x);
  form.context().backend.reduce(form.n(), PushInside{point.v.data(), form.box(), least_push});
  if (!evaluate_with_derivatives(form, point)) return false;
  form.choose_scales(point, least_push);
  std::vector<double> y = form.row_scales().download();
  for (Index i = 0; i < form.m(); ++i) y[i] = start.y[i] * form.sense() * form.objective_scale() / y[i];
  iterate.y.upload(y);
  iterate.match_bound_multipliers(least_push);
  return true;
}

}  // namespace

Start find_start(Iterate& iterate, const WarmStart* warm_start) {
  StandardForm& form = iterate.form();
  Backend& backend = form.context().backend;
  Point& point = iterate.point();
  const auto move_to_start = [&](double push) {
    form.set_model_x(point, form.problem().data().x_start);
    backend.for_each(form.m(), Fill{point.v.data() + form.n(), 0});
    backend.reduce(form.size(), PushInside{point.v.data(), form.box(), push});
    return evaluate_with_derivatives(form, point);
  };
  bool usable = move_to_start(0);
  Start start{std::max(0.0, backend.reduce(form.n(), LargestFinite{form.gradient_by_model_x()}).value), {}};

  const double push = form.context().options.bound_push;
  if (warm_start != nullptr) {
    start.warm = take_warm_start(iterate, *warm_start);
    if (start.warm) return start;
    form.context().log.line(
        "The model is undefined at the warm start, so the solve begins at the model's own.");
    usable = move_to_start(push);
  } else if (backend.reduce(form.n(), PushInside{point.v.data(), form.box(), push}).moved > 0) {
    usable = evaluate_with_derivatives(form, point);
  }
  if (!usable) {
    const std::string fault = describe_fault(form, point);
    if (!search_nearby(form, point)) {
      start.fault = fault + ", and no point nearby is usable";
      return start;
    }
    form.context().log.line("Starting nearby, because {}.", fault);
  }
  form.choose_scales(point, push);
  backend.for_each(form.m(), Fill{iterate.y.data(), 0});
  iterate.center_bound_multipliers(1e3, 1);  // 1, unless the bound is far away
  return start;
}

void loosen_warm_start(Iterate& iterate, const WarmStart& start, double distance) {
  iterate.recentre(distance);
  if (start.z.empty()) return;
  const StandardForm& form = iterate.form();
  Backend& backend = form.context().backend;
  std::vector<double> gradient(form.n());
  for (Index j = 0; j < form.n(); ++j)
    gradient[j] = -start.z[j] * form.sense() * form.objective_scale() / form.variable_scales()[j];
  const Vector pressure(backend, gradient);
  backend.for_each(form.n(), RaiseBoundMultipliers{iterate.zl.data(), iterate.zu.data(), form.box(),
                                                   iterate.point().v.data(), pressure.data()});
  iterate.refresh();
}

}  // namespace thalweg
