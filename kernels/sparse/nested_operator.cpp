#include "kernels/sparse/nested_operator.hpp"

#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

std::vector<Index> variables_then_levels(const std::vector<Index>& levels, Index variables) {
  std::vector<Index> cuts{0};
  for (const Index first : levels) cuts.push_back(variables + first);
  return cuts;
}

}  // namespace

std::vector<Index> diagonal_positions(const Sparsity& lower, Index offset) {
  std::vector<Index> positions(lower.rows(), -1);
  for (Index i = 0; i < lower.rows(); ++i) {
    if (!lower.row(i).empty() && lower.row(i).back() == offset + i) positions[i] = lower.start[i + 1] - 1;
  }
  return positions;
}

NestedOperator::NestedOperator(Backend& backend, const NestedStructure& structure, Index variables)
    : backend_(backend),
      structure_(structure),
      n_(variables),
      quantities_(structure.quantities()),
      users_(transpose(structure.slopes, n_ + quantities_)),
      slope_rows_(backend, structure.slopes.start, structure.levels),
      user_rows_(backend, users_.sparsity.start, variables_then_levels(structure.levels, n_)),
      slope_columns_(backend, structure.slopes.column),
      user_columns_(backend, users_.sparsity.column),
      user_origins_(backend, users_.origin),
      curvature_(backend, structure.curvature, n_ + quantities_),
      diagonal_(backend, diagonal_positions(structure.curvature, n_)),
      change_(backend, n_ + quantities_),
      product_(backend, change_.size()),
      work_(backend, change_.size()) {}

void NestedOperator::sweep_forward(const double* slopes, const double* in) {
  double* change = change_.data();
  backend_.for_each(n_, Scale{change, 1, in});
  for (Index level = 0; level + 1 < size_of(structure_.levels); ++level)
    slope_rows_.fold(LinearTerms{slopes, slope_columns_.data(), change}, change + n_, level);
}

void NestedOperator::sum_changes(const double* slopes, const double* in, double* out) {
  sweep_forward(slopes, in);
  for (Index level = 0; level + 1 < size_of(structure_.levels); ++level)
    slope_rows_.fold(AbsoluteTerms{slopes, slope_columns_.data(), change_.data()}, out, level);
}

const double* NestedOperator::multiply(const HessianValues& values, const double* in) {
  sweep_forward(values.slopes, in);
  double *product = product_.data(), *work = work_.data();
  const auto add_work = [&](Index first, Index end) {
    backend_.for_each(end - first, Combine{product + first, 1, product + first, 1, work + first});
  };
  // W is its lower triangle plus the transpose, less the diagonal that both have.
  const double* changes = change_.data() + n_;
  curvature_.multiply_transposed(values.curvature, changes, product);
  curvature_.multiply(values.curvature, change_.data(), work + n_);
  add_work(n_, n_ + quantities_);
  backend_.for_each(quantities_, GatherOrZero{work + n_, values.curvature, diagonal_.data()});
  backend_.for_each(quantities_, Multiply{work + n_, -1, work + n_, changes});
  add_work(n_, n_ + quantities_);

  // Each level hands its share back to what it depends on.
  const ReorderedTerms from_users{values.slopes, user_origins_.data(), user_columns_.data(), product + n_};
  for (Index part = size_of(structure_.levels); part-- > 0;) {
    user_rows_.fold(from_users, work, part);
    add_work(part == 0 ? 0 : n_ + structure_.levels[part - 1], n_ + structure_.levels[part]);
  }
  return product;
}

}  // namespace thalweg
