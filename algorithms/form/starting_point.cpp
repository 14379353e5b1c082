#include "algorithms/form/starting_point.hpp"

#include <algorithm>

#include "core/irregular.hpp"
#include "kernels/verdict_kernels.hpp"

namespace thalweg {
namespace {

constexpr double least_push = 1e-14;

bool is_undefined(double value) { return !std::isfinite(value); }

struct Fault {
  std::string what;
  Index function = Problem::the_objective;
};

Fault find_fault(StandardForm& form, const Presolve& presolve, const Point& point) {
  const ProblemData& data = presolve.model().data();
  const auto row_name = [&](Index i) {
    return data.constraint_name(presolve.constraint_behind_row(i, true));
  };
  const auto first_undefined = [](std::span<const double> values) {
    return static_cast<Index>(std::ranges::find_if(values, is_undefined) - values.begin());
  };
  if (is_undefined(point.objective)) return {"the objective"};
  if (const Index i = first_undefined(point.constraints.download()); i < form.m())
    return {"constraint " + row_name(i), i};
  if (const Index j = first_undefined(form.gradient().download()); j < form.n()) {
    return {"the objective's derivative by " + data.variable_name(j)};
  }
  const Sparsity& jacobian = form.problem().structure().jacobian;
  const Index p = first_undefined(form.download_jacobian());
  if (p == jacobian.entries()) return {"the size of the constraints"};
  const Index i = jacobian.entry_rows()[p];
  return {fmt::format("the derivative of constraint {} by {}", row_name(i),
                      data.variable_name(jacobian.column[p])),
          i};
}

std::string describe_fault(StandardForm& form, const Presolve& presolve, const Point& point) {
  const auto [what, function] = find_fault(form, presolve, point);
  const std::string operation = form.problem().undefined_operation(function, form.model_x(point));
  return fmt::format("{} is undefined at the start{}", what, operation.empty() ? "" : " (" + operation + ")");
}

}  // namespace

Start::Start(Iterate& iterate, Scaling& scaling, const Presolve& presolve, const WarmStart* warm_start)
    : iterate_(iterate),
      form_(iterate.form()),
      backend_(form_.context().backend),
      scaling_(scaling),
      presolve_(presolve) {
  if (warm_start != nullptr) warm_start_ = presolve.reduce(*warm_start);
  place(form_.settings().find_roots && form_.is_square());
}

/// Returns whether the functions and their gradients are all defined there.
bool Start::move_to(std::span<const double> x, double push) {
  Point& point = iterate_.point();
  form_.set_model_x(point, x);
  backend_.for_each(form_.m(), Fill{point.v.data() + form_.n(), 0});
  backend_.reduce(form_.size(), PushInside{point.v.data(), form_.box(), push});
  const bool values = form_.evaluate(point);
  return form_.linearize() && values;
}

/// Evaluates the model with no scales, even on a bound. Returns whether all is defined there.
bool Start::sample_at(std::span<const double> x) {
  Point& point = iterate_.point();
  form_.scale_variables({});
  form_.set_model_x(point, x);
  backend_.for_each(form_.m(), Fill{point.v.data() + form_.n(), 0});
  form_.evaluate(point);
  return form_.linearize() && std::isfinite(point.objective + point.residual_norms.squares);
}

void Start::place(bool may_seek_root) {
  Point& point = iterate_.point();
  const Log& log = form_.context().log;
  const ProblemData& model = presolve_.model().data();
  std::vector<double> x = within_bounds(model, model.x_start);
  bool defined = sample_at(x) && !warm_start_;
  first_gradient_ = std::max(0.0, backend_.reduce(form_.n(), LargestFinite{form_.gradient().data()}).value);
  scaling_.scale_variables(point);

  seeks_root_ = may_seek_root && first_gradient_ == 0;
  if (warm_start_) {
    if (take_warm_start()) return;
    log.line("The model is undefined at the warm start, so the solve begins at the model's own.");
    warm_start_.reset();
  }
  const double push = form_.context().options.bound_push;
  const auto usable_with_push = [&](double distance) {
    // The sample serves again if neither scales nor bounds have moved it.
    const bool unmoved =
        defined && !form_.has_variable_scales() &&
        backend_.reduce(form_.n(), PushInside{point.v.data(), form_.box(), distance}).moved == 0;
    defined = false;
    return unmoved || move_to(x, distance);
  };
  if (!(seeks_root_ && usable_with_push(least_push)) && !usable_with_push(push)) {
    const std::string fault = describe_fault(form_, presolve_, point);
    if (!enter_domain() && !search_nearby(x)) {
      fault_ = fault + ", and no point nearby is usable";
      return;
    }
    log.line("Starting nearby, because {}.", fault);
  }
  scaling_.scale_functions(point, push);
  iterate_.reset_multipliers();
}

void Start::return_to() {
  place(false);
  if (looseness_ > 0) loosen(looseness_);
}

/// The variables' units as the model states them, and 0 for those that are fixed.
std::vector<double> Start::model_sizes() const {
  std::vector<double> sizes = download(backend_, form_.units().data(), form_.n());
  const std::vector<double> scales = form_.scales().download();
  for (Index j = 0; j < form_.n(); ++j) sizes[j] = form_.fixed()[j] ? 0 : sizes[j] / scales[j];
  return sizes;
}

/// Follows the model's own account of which operations are outside their domains.
bool Start::enter_domain() {
  constexpr int most_steps = 50;
  const std::vector<double> sizes = model_sizes();
  for (int step = 0; step < most_steps && !form_.context().out_of_time(); ++step) {
    std::vector<double> moved = form_.model_x(iterate_.point());
    if (!form_.problem().step_into_domain(moved, sizes)) return false;
    if (move_to(moved, form_.context().options.bound_push)) return true;
  }
  return false;
}

/// For a singularity, such as a zero distance, and for functions that cannot say where they are defined.
bool Start::search_nearby(const std::vector<double>& x) {
  const ProblemData& data = form_.problem().data();
  const std::vector<double> sizes = model_sizes();
  IrregularNumbers random;
  for (const double radius : {1e-4, 1e-2, 1.0, 1e1, 1e2, 1e3, 1e6}) {
    for (const auto& [least, most] : {std::pair(0.5, 1.0), {-1.0, 1.0}, {-1.0, 1.0}, {-1.0, -0.5}}) {
      std::vector<double> moved(x.size());
      for (Index j = 0; j < form_.n(); ++j) {
        const double lower = data.x_lower[j], upper = data.x_upper[j], from = std::clamp(x[j], lower, upper);
        const double move = std::min(radius * sizes[j], (upper - lower) / 2) * random.between(least, most);
        // Turning back at a bound keeps apart the variables that stopping there would make equal.
        moved[j] = from + move > lower && from + move < upper ? from + move : from - move;
      }
      if (move_to(moved, least_push)) return true;
    }
  }
  return false;
}

bool Start::take_warm_start() {
  if (!move_to(warm_start_->x, least_push)) return false;
  scaling_.scale_functions(iterate_.point(), least_push);
  iterate_.y.upload(warm_start_->y);
  backend_.for_each(form_.m(), Divide{iterate_.y.data(), form_.sense() * form_.objective_scale(),
                                      iterate_.y.data(), form_.row_scales()});
  iterate_.match_bound_multipliers(least_push / std::max(1, form_.bound_count()));
  return true;
}

void Start::loosen(double distance) {
  looseness_ = distance;
  iterate_.recentre(distance);
  if (warm_start_->z.empty()) return;
  Vector pressure(backend_, warm_start_->z);
  backend_.for_each(form_.n(), Divide{pressure.data(), -form_.sense() * form_.objective_scale(),
                                      pressure.data(), form_.scales().data()});
  backend_.for_each(form_.n(), RaiseBoundMultipliers{iterate_.zl.data(), iterate_.zu.data(), form_.box(),
                                                     iterate_.point().v.data(), pressure.data()});
  iterate_.refresh();
}

}  // namespace thalweg
