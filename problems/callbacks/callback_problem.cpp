#include "problems/callbacks/callback_problem.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "problems/callbacks/callback_evaluator.hpp"

namespace thalweg {
namespace {

struct MatrixShape {
  std::string_view name;
  Index rows, columns;
  bool symmetric;
};

void check_size(const Triplets& entries, const MatrixShape& shape) {
  const auto rows = static_cast<std::size_t>(shape.rows), columns = static_cast<std::size_t>(shape.columns);
  const std::size_t dense = shape.symmetric ? rows * (rows + 1) / 2 : rows * columns;
  checked_index(entries.dense ? dense : entries.rows.size(), fmt::format("entries in the {}", shape.name));
  if (entries.rows.size() != entries.columns.size()) {
    throw Error(fmt::format("the {} has {} row indices but {} column indices", shape.name,
                            entries.rows.size(), entries.columns.size()));
  }
}

Triplets every_entry(const MatrixShape& shape) {
  Triplets entries;
  for (Index i = 0; i < shape.rows; ++i) {
    for (Index j = 0; j < (shape.symmetric ? i + 1 : shape.columns); ++j) {
      entries.rows.push_back(i);
      entries.columns.push_back(j);
    }
  }
  return entries;
}

/// Lists in `sources` the triplets of each entry of the result.
Sparsity compress(Triplets entries, const MatrixShape& shape, Sparsity& sources) {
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
  sources.start.clear();
  for (Index i = 0; i < shape.rows; ++i) {
    const std::span row(by_row.column.begin() + by_row.start[i], by_row.column.begin() + by_row.start[i + 1]);
    std::ranges::sort(row, {}, [&](Index k) { return std::pair(entries.columns[k], k); });
    for (Index p = by_row.start[i]; p < by_row.start[i + 1]; ++p) {
      const Index column = entries.columns[by_row.column[p]];
      if (p > by_row.start[i] && result.column.back() == column) continue;
      result.column.push_back(column);
      sources.start.push_back(p);
    }
    result.end_row();
  }
  sources.column = std::move(by_row.column);
  sources.end_row();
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
  if (!data.variable_scales.empty())
    check_length("variable_scales", data.variable_scales.size(), "x_start", data.x_start.size());
  if (!data.constraint_scales.empty())
    check_length("constraint_scales", data.constraint_scales.size(), "c_lower", data.c_lower.size());
  if (!model.objective || !model.gradient)
    throw Error("the model needs functions for the objective and its gradient");
  if (data.constraints() > 0 && (!model.constraints || !model.jacobian)) {
    throw Error("the model needs functions for the constraints and their Jacobian");
  }
}

}  // namespace

Triplets counted_from_zero(Triplets triplets, Index first_index) {
  if (first_index != 0 && first_index != 1)
    throw Error(fmt::format("indices count from 0 or 1, not from {}", first_index));
  for (std::vector<Index>* indices : {&triplets.rows, &triplets.columns}) {
    for (Index& index : *indices)
      index = std::max(index, std::numeric_limits<Index>::min() + 1) - first_index;
  }
  return triplets;
}

CallbackProblem::CallbackProblem(CallbackModel model, Backend* home) : model_(std::move(model)), home_(home) {
  check_complete(model_);
  ProblemData& data = model_.data;
  for (Index j = 0; j < data.variables(); ++j) drop_huge_bounds(data.x_lower[j], data.x_upper[j]);
  for (Index i = 0; i < data.constraints(); ++i) drop_huge_bounds(data.c_lower[i], data.c_upper[i]);
  const Index n = data.variables();
  const MatrixShape jacobian{"Jacobian", data.constraints(), n, false}, hessian{"Hessian", n, n, true};
  if (!model_.hessian) model_.hessian_entries = {};
  check_size(model_.jacobian_entries, jacobian);
  check_size(model_.hessian_entries, hessian);
  structure_.jacobian = compress(std::move(model_.jacobian_entries), jacobian, jacobian_sources_);
  structure_.hessian = compress(std::move(model_.hessian_entries), hessian, hessian_sources_);
  structure_.linear_constraints = jacobian.rows == 0;
  structure_.has_hessian = static_cast<bool>(model_.hessian);
}

std::unique_ptr<Evaluator> CallbackProblem::make_evaluator(Backend& backend) const {
  return make_callback_evaluator(backend, home_, model_, jacobian_sources_, hessian_sources_);
}

}  // namespace thalweg
