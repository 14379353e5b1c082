#include "problems/callback_problem.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "kernels/backend.hpp"

namespace thalweg {
namespace {

struct Shape {
  std::string_view name;
  Index rows, columns;
  bool symmetric;
};

void check_size(const Triplets& entries, const Shape& shape) {
  const auto rows = static_cast<std::size_t>(shape.rows), columns = static_cast<std::size_t>(shape.columns);
  const std::size_t dense = shape.symmetric ? rows * (rows + 1) / 2 : rows * columns;
  checked_index(entries.dense ? dense : entries.rows.size(), fmt::format("entries in the {}", shape.name));
  if (entries.rows.size() != entries.columns.size()) {
    throw Error(fmt::format("the {} has {} row indices but {} column indices", shape.name,
                            entries.rows.size(), entries.columns.size()));
  }
}

Triplets every_entry(const Shape& shape) {
  Triplets entries;
  for (Index i = 0; i < shape.rows; ++i) {
    for (Index j = 0; j < (shape.symmetric ? i + 1 : shape.columns); ++j) {
      entries.rows.push_back(i);
      entries.columns.push_back(j);
    }
  }
  return entries;
}

/// Sets each entry's place in the result.
Sparsity compress(Triplets entries, const Shape& shape, std::vector<Index>& places) {
  if (entries.dense) entries = every_entry(shape);
  for (Index k = 0; k < size_of(entries.rows); ++k) {
    Index& row = entries.rows[k];
    Index& column = entries.columns[k];
    if (row < 0 || row >= shape.rows || column < 0 || column >= shape.columns) {
      throw Error(fmt::format("entry {} of the {} is at ({}, {}), outside its {} rows and {} columns", k,
                              shape.name, row, column, shape.rows, shape.columns));
    }
    if (shape.symmetric && row < column) std::swap(row, column);
  }
  Sparsity by_row = group_by_key(entries.rows, shape.rows), result;
  places.resize(entries.rows.size());
  for (Index i = 0; i < shape.rows; ++i) {
    const std::span row(by_row.column.begin() + by_row.start[i], by_row.column.begin() + by_row.start[i + 1]);
    std::ranges::sort(row, {}, [&](Index k) { return entries.columns[k]; });
    for (const Index k : row) {
      if (result.entries() == result.start.back() || result.column.back() != entries.columns[k])
        result.column.push_back(entries.columns[k]);
      places[k] = result.entries() - 1;
    }
    result.end_row();
  }
  return result;
}

void check_complete(const CallbackModel& model) {
  const ProblemData& data = model.data;
  const auto check_length = [](std::string_view name, std::size_t length, std::string_view like,
                               std::size_t expected) {
    if (length != expected)
      throw Error(fmt::format("{} has {} values, but {} has {}", name, length, like, expected));
  };
  check_length("x_lower", data.x_lower.size(), "x_start", data.x_start.size());
  check_length("x_upper", data.x_upper.size(), "x_start", data.x_start.size());
  check_length("c_upper", data.c_upper.size(), "c_lower", data.c_lower.size());
  if (!data.variable_names.empty())
    check_length("variable_names", data.variable_names.size(), "x_start", data.x_start.size());
  if (!data.constraint_names.empty())
    check_length("constraint_names", data.constraint_names.size(), "c_lower", data.c_lower.size());
  if (!model.objective || !model.gradient)
    throw Error("the model needs functions for the objective and its gradient");
  if (data.constraints() > 0 && (!model.constraints || !model.jacobian)) {
    throw Error("the model needs functions for the constraints and their Jacobian");
  }
}

}  // namespace

/// Carries arguments to the host, and results back.
class CallbackProblem::Staging final : public Evaluator {
 public:
  Staging(const CallbackProblem& problem, Backend& backend)
      : problem_(problem),
        model_(problem.model_),
        backend_(backend),
        x_(model_.data.variables()),
        y_(model_.data.constraints()) {}

  double values(const double* x, double* constraints) override {
    fetch(x, x_);
    if (!y_.empty()) send(call(model_.constraints, y_.size()), constraints);
    double objective = 0;
    return model_.objective(x_, objective) ? objective : not_a_number;
  }

  void first_derivatives(double* gradient, double* jacobian) override {
    send(call(model_.gradient, x_.size()), gradient);
    if (jacobian == nullptr || y_.empty()) return;
    call(model_.jacobian, problem_.jacobian_places_.size());
    send(sum_into(problem_.structure_.jacobian, problem_.jacobian_places_), jacobian);
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    if (!model_.hessian) return;
    fetch(y, y_);
    call([&](auto x, auto values) { return model_.hessian(x, objective_weight, y_, values); },
         problem_.hessian_places_.size());
    send(sum_into(problem_.structure_.hessian, problem_.hessian_places_), out.sparse);
  }

 private:
  const std::vector<double>& call(const std::function<bool(CallbackModel::In, CallbackModel::Out)>& function,
                                  std::size_t count) {
    values_.assign(count, 0);
    if (!function(x_, values_)) values_.assign(count, not_a_number);
    return values_;
  }

  const std::vector<double>& sum_into(const Sparsity& matrix, std::span<const Index> places) {
    sums_.assign(matrix.entries(), 0);
    for (std::size_t k = 0; k < places.size(); ++k) sums_[places[k]] += values_[k];
    return sums_;
  }

  void fetch(const double* from, std::vector<double>& to) {
    if (!to.empty()) backend_.copy(to.data(), from, to.size() * sizeof(double), Transfer::to_host);
  }
  void send(const std::vector<double>& from, double* to) {
    if (!from.empty()) backend_.copy(to, from.data(), from.size() * sizeof(double), Transfer::to_device);
  }

  const CallbackProblem& problem_;
  const CallbackModel& model_;
  Backend& backend_;
  std::vector<double> x_, y_, values_, sums_;
};

CallbackProblem::CallbackProblem(CallbackModel model) : model_(std::move(model)) {
  check_complete(model_);
  ProblemData& data = model_.data;
  for (std::vector<double>* bounds : {&data.x_lower, &data.x_upper, &data.c_lower, &data.c_upper}) {
    std::ranges::transform(*bounds, bounds->begin(), as_bound);
  }
  const Index n = data.variables();
  const Shape jacobian{"Jacobian", data.constraints(), n, false}, hessian{"Hessian", n, n, true};
  if (!model_.hessian) model_.hessian_entries = {};
  check_size(model_.jacobian_entries, jacobian);
  check_size(model_.hessian_entries, hessian);
  structure_.jacobian = compress(std::move(model_.jacobian_entries), jacobian, jacobian_places_);
  structure_.hessian = compress(std::move(model_.hessian_entries), hessian, hessian_places_);
  structure_.linear_constraints = jacobian.rows == 0;
  structure_.has_hessian = static_cast<bool>(model_.hessian);
}

std::unique_ptr<Evaluator> CallbackProblem::make_evaluator(Backend& backend) const {
  return std::make_unique<Staging>(*this, backend);
}

}  // namespace thalweg
