#include "algorithms/verdicts/derivative_check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/irregular.hpp"
#include "kernels/backend/backends.hpp"

namespace thalweg {
namespace {

class DerivativeChecker {
 public:
  DerivativeChecker(const Problem& problem, double tolerance)
      : data_(problem.data()),
        structure_(problem.structure()),
        tolerance_(tolerance),
        backend_(make_cpu_backend(1)),
        evaluator_(problem.make_evaluator(*backend_)) {
    choose_point();
  }

  std::vector<WrongDerivative> run() && {
    using enum WrongDerivative::Of;
    const Values at = evaluate(true);
    if (!at.defined)
      throw Error("the model is undefined near its start, so its derivatives cannot be checked");
    std::vector<double> second(structure_.hessian.entries());
    evaluator_->hessian(objective_weight, y_.data(), {second.data(), nullptr, nullptr});

    std::vector<WrongDerivative> first_order, second_order;
    for (Index j = 0; j < data_.variables(); ++j) {
      const double centre = x_[j], step = step_for(j);
      x_[j] = centre + step;
      const Values above = evaluate(structure_.has_hessian);
      x_[j] = centre - step;
      const Values below = evaluate(structure_.has_hessian);
      x_[j] = centre;
      if (!above.defined || !below.defined) continue;
      compare({gradient, 0, j}, &at.gradient[j], above.objective, below.objective, step, first_order);
      for (Index i = 0; i < data_.constraints(); ++i)
        compare({jacobian, i, j}, find_entry(structure_.jacobian, at.jacobian, i, j), above.constraints[i],
                below.constraints[i], step, first_order);
      for (Index i = j; structure_.has_hessian && i < data_.variables(); ++i)
        compare({hessian, i, j}, find_entry(structure_.hessian, second, i, j), above.lagrangian[i],
                below.lagrangian[i], step, second_order);
    }
    return first_order.empty() ? second_order : first_order;
  }

 private:
  /// Not 1, so that a Hessian which ignores it is caught.
  static constexpr double objective_weight = 0.7;

  struct Values {
    double objective = 0;
    std::vector<double> constraints, gradient, jacobian, lagrangian;
    bool defined = true;
  };

  /// Near the cube root of the rounding unit, which balances the two errors of a central difference.
  double step_for(Index j) const {
    const double step = 5e-6 * std::max(1.0, std::abs(x_[j])), room = data_.x_upper[j] - data_.x_lower[j];
    return room > 0 ? std::min(step, room / 100) : step;
  }

  /// Starts are often 0 or all alike, where wrong formulas give right values.
  void choose_point() {
    IrregularNumbers random;
    const auto draw = [&] { return random.between(0.5, 1); };
    for (Index j = 0; j < data_.variables(); ++j) {
      const double lower = data_.x_lower[j], upper = std::max(lower, data_.x_upper[j]);
      const double start = std::clamp(data_.x_start[j], lower, upper);
      const double move = 0.1 * draw() * std::min(std::max(1.0, std::abs(start)), upper - lower);
      const double moved = upper - start >= start - lower ? start + move : start - move;
      x_.push_back(moved);
    }
    for (Index i = 0; i < data_.constraints(); ++i) y_.push_back(draw());
  }

  Values evaluate(bool with_derivatives) {
    Values at{.constraints = std::vector<double>(y_.size())};
    at.objective = evaluator_->values(x_.data(), at.constraints.data());
    const auto finite = [](double value) { return std::isfinite(value); };
    at.defined = finite(at.objective) && std::ranges::all_of(at.constraints, finite);
    if (!with_derivatives) return at;
    const Sparsity& jacobian = structure_.jacobian;
    at.gradient.resize(x_.size());
    at.jacobian.resize(jacobian.entries());
    evaluator_->first_derivatives(at.gradient.data(), at.jacobian.data());
    for (const double slope : at.gradient) at.lagrangian.push_back(objective_weight * slope);
    for (Index i = 0; i < jacobian.rows(); ++i) {
      for (Index p = jacobian.start[i]; p < jacobian.start[i + 1]; ++p)
        at.lagrangian[jacobian.column[p]] += y_[i] * at.jacobian[p];
    }
    return at;
  }

  static const double* find_entry(const Sparsity& matrix, const std::vector<double>& values, Index i,
                                  Index j) {
    const std::span<const Index> row = matrix.row(i);
    const auto found = std::ranges::lower_bound(row, j);
    return found != row.end() && *found == j ? &values[matrix.start[i] + (found - row.begin())] : nullptr;
  }

  std::string describe(const WrongDerivative& entry) const {
    const std::string by = data_.variable_name(entry.column);
    if (entry.of == WrongDerivative::Of::gradient)
      return fmt::format("gradient entry {}, by {},", entry.column, by);
    if (entry.of == WrongDerivative::Of::jacobian)
      return fmt::format("Jacobian entry ({}, {}), of {} by {},", entry.row, entry.column,
                         data_.constraint_name(entry.row), by);
    return fmt::format("Hessian entry ({}, {}), by {} and {},", entry.row, entry.column,
                       data_.variable_name(entry.row), by);
  }

  void compare(WrongDerivative entry, const double* given, double above, double below, double step,
               std::vector<WrongDerivative>& wrong) const {
    entry.given = given != nullptr ? *given : 0;
    entry.estimated = (above - below) / (2 * step);
    const double rounding = 10 * machine_epsilon * (std::abs(above) + std::abs(below)) / step;
    if (std::abs(entry.given - entry.estimated) <=
        tolerance_ * std::max(1.0, std::abs(entry.estimated)) + rounding)
      return;
    entry.message = fmt::format("{} is {}, but finite differences give {:.8g}", describe(entry),
                                given != nullptr ? fmt::format("{:.8g}", *given) : "not among the triplets",
                                entry.estimated);
    wrong.push_back(std::move(entry));
  }

  const ProblemData& data_;
  const DerivativeStructure& structure_;
  double tolerance_;
  std::unique_ptr<Backend> backend_;
  std::unique_ptr<Evaluator> evaluator_;
  std::vector<double> x_, y_;
};

}  // namespace

std::vector<WrongDerivative> find_wrong_derivatives(const Problem& problem, double tolerance) {
  return DerivativeChecker(problem, tolerance).run();
}

}  // namespace thalweg
