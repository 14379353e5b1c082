#include "interfaces/devices/samples.hpp"

#include <algorithm>

#include "core/irregular.hpp"

namespace thalweg::devices {
namespace {

/// Each entry is given once, for both triangles.
class MatrixBuilder {
 public:
  explicit MatrixBuilder(Index size) : rows_(size) {}

  void set(Index i, Index j, double value) {
    rows_[i].emplace_back(j, value);
    rows_[j].emplace_back(i, value);
  }

  SampleMatrix finish(std::vector<double> diagonal) {
    SampleMatrix matrix{.diagonal = std::move(diagonal)};
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      std::ranges::sort(rows_[i]);
      for (const auto& [column, value] : rows_[i]) {
        matrix.graph.column.push_back(column);
        matrix.off_diagonal.push_back(value);
      }
      matrix.graph.end_row();
      const double own = matrix.diagonal[i];
      matrix.kinds.push_back(own > 0   ? PivotKind::positive
                             : own < 0 ? PivotKind::negative
                                       : PivotKind::equality);
    }
    return matrix;
  }

 private:
  std::vector<std::vector<std::pair<Index, double>>> rows_;
};

}  // namespace

std::vector<double> sample_values(std::size_t count) {
  std::vector<double> values(count);
  IrregularNumbers numbers;
  for (double& value : values) value = numbers.between(-1, 1);
  return values;
}

SampleMatrix SampleMatrix::chain(Index stages) {
  MatrixBuilder builder(3 * stages);
  std::vector<double> diagonal(std::size_t{2} * stages, 1);
  diagonal.resize(std::size_t{3} * stages, 0);
  for (Index k = 0; k < stages; ++k) {
    builder.set(2 * stages + k, 2 * k, 1);
    builder.set(2 * stages + k, 2 * k + 1, 0.5);
    if (k > 0) builder.set(2 * stages + k, 2 * k - 2, -0.9);
  }
  return builder.finish(diagonal);
}

SampleMatrix SampleMatrix::cube(Index side) {
  const Index size = side * side * side;
  MatrixBuilder builder(size);
  for (Index i = 0; i < size; ++i) {
    for (const Index stride : {1, side, side * side}) {
      if (i / stride % side > 0) builder.set(i, i - stride, -0.16);
    }
  }
  return builder.finish(std::vector<double>(size, 1));
}

SampleMatrix SampleMatrix::dense(Index size) {
  MatrixBuilder builder(size);
  const std::vector<double> values = sample_values(std::size_t{1} * size * size);
  std::vector<double> diagonal;
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < i; ++j) builder.set(i, j, values[i * size + j] / size);
    diagonal.push_back(i % 3 == 0 ? -1 : 1);
  }
  return builder.finish(diagonal);
}

SampleMatrix SampleMatrix::hollow_grid(Index side) {
  MatrixBuilder builder(side * side);
  for (Index i = 0; i < side * side; ++i) {
    if (i % side > 0) builder.set(i, i - 1, i % 2 == 1 ? 1 : 0.2);
    if (i >= side) builder.set(i, i - side, 0.3);
  }
  return builder.finish(std::vector<double>(std::size_t{1} * side * side, 0));
}

std::vector<double> SampleMatrix::times(const std::vector<double>& x) const {
  std::vector<double> product(x.size());
  for (Index i = 0; i < graph.rows(); ++i) {
    product[i] = diagonal[i] * x[i];
    for (Index p = graph.start[i]; p < graph.start[i + 1]; ++p)
      product[i] += off_diagonal[p] * x[graph.column[p]];
  }
  return product;
}

Model pendulum(Index steps) {
  Model model;
  const double h = 4.0 / steps;
  const Variables angle = model.add_variables(steps + 1), speed = model.add_variables(steps + 1);
  const Variables torque = model.add_variables(steps, {.lower = -1, .upper = 1});
  model.set_bounds(angle[0], 0, 0);
  model.set_bounds(speed[0], 0, 0);
  for (Index k = 0; k < steps; ++k) {
    model.minimise(h * (pow(angle[k + 1] - 1, 2) + 0.1 * pow(torque[k], 2)));
    model.add_constraint(angle[k + 1] - angle[k] - h * speed[k] == 0);
    model.add_constraint(speed[k + 1] - speed[k] - h * (torque[k] - sin(angle[k])) == 0);
  }
  return model;
}

Model all_functions(Index terms) {
  Model model;
  const std::vector<double> starts = sample_values(terms + 1);
  const Variables x =
      model.add_variables(terms + 1, [&](Index j) { return VariableSpec{0.5 + 0.4 * starts[j]}; });
  for (Index k = 0; k < terms; ++k) {
    const Variable a = x[k], b = x[k + 1];
    model.minimise(sqrt(a * b) * exp(-a) + log(a + b) / cosh(b) + pow(a, b) + abs(a - b) * tanh(b));
    model.add_constraint(
        sin(1e6 * a) * 1e-12 + cos(a * b) * tan(a) + asin(a) * acos(b) + atan(a / b) * sinh(b) <= 0);
  }
  return model;
}

}  // namespace thalweg::devices
