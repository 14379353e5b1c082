#include "linear_solvers/device_ldl/fronts.hpp"

#include <algorithm>
#include <ranges>

#include "core/errors.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

MatrixBlock diagonal_block(const Front& front, const DeviceFactor& factor) {
  return {factor.values + front.panel, front.width, front.width, front.height()};
}

/// A₂₁ from its row `first` on.
MatrixBlock lower_block(const Front& front, const DeviceFactor& factor, Index first = 0) {
  return {factor.values + front.in_panel(front.width + first, 0), front.below - first, front.width,
          front.height()};
}

MatrixBlock as_column(double* data, Index rows) { return {data, rows, 1, rows}; }

}  // namespace

DeviceFronts::DeviceFronts(Backend& backend, const SupernodalPlan& plan)
    : backend_(backend),
      dense_(plan.supernodes.empty() ? nullptr : backend.make_dense_operations()),
      plan_(level_fronts(plan, dense_ != nullptr)),
      fronts_(backend, plan_.fronts),
      front_of_row_(backend, plan_.front_of_row),
      child_start_(backend, plan_.child_rows.start),
      child_rows_(backend, plan_.child_rows.column),
      rows_(backend, plan.rows),
      rows_in_parent_(backend, plan.rows_in_parent),
      updates_(backend, plan_.update_values),
      vectors_(backend, plan_.front_of_row.size()),
      solved_panel_(backend, checked_index(plan_.largest_wide_panel, "entries in one front")),
      interchanges_(backend, plan.order.size()) {}

Index DeviceFronts::row_count(Index first_front, Index end_front) const {
  return plan_.fronts[end_front].first_row - plan_.fronts[first_front].first_row;
}

FrontRows DeviceFronts::rows_of(const Level& level) const {
  return {fronts_.data(), front_of_row_.data(), plan_.fronts[level.first].first_row};
}

Index DeviceFronts::batched_width(const Level& level) const {
  return level.first < level.wide ? plan_.fronts[level.first].width : 0;
}

DeviceFronts::Batch DeviceFronts::batch(const Level& level, Index column) const {
  const auto first = plan_.fronts.begin() + level.first;
  const auto end = std::partition_point(first, plan_.fronts.begin() + level.wide,
                                        [&](const Front& f) { return f.width > column; });
  const auto count = static_cast<Index>(end - first);
  return {fronts_.data() + level.first, count, row_count(level.first, level.first + count)};
}

void DeviceFronts::subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b,
                                    const MatrixBlock& c) {
  if (a.rows == 0) return;
  backend_.note_library_call();
  dense_->subtract_product(a, transpose, b, c);
}

void DeviceFronts::apply_wide_inverse(const Front& front, const DeviceFactor& factor, const MatrixBlock& to) {
  backend_.note_library_call();
  dense_->solve(diagonal_block(front, factor), interchanges_.data() + front.first_column, to);
}

void DeviceFronts::factorize(const DeviceFactor& factor) {
  for (const Level& level : plan_.levels) {
    backend_.for_each(row_count(level.first, level.end),
                      AssembleFronts{rows_of(level),
                                     {child_start_.data(), child_rows_.data()},
                                     rows_in_parent_.data(),
                                     factor.values,
                                     updates_.data()});
    factorize_batched(level, factor);
    for (Index f = level.wide; f < level.end; ++f) factorize_wide(plan_.fronts[f], factor);
  }
}

void DeviceFronts::factorize_batched(const Level& level, const DeviceFactor& factor) {
  for (Index column = 0; column < batched_width(level); column += front_step) {
    const Batch active = batch(level, column);
    if (column > 0) backend_.for_each(active.row_count, UpdateStep{rows_of(level), factor.values, column});
    backend_.for_each(active.count, FactorizeStep{active.fronts, factor.values, factor.pivots, column});
    backend_.for_each(active.row_count,
                      FinishStep{rows_of(level), factor.values, factor.pivots.inverse, column});
  }
  // Near the root a level has too few rows to fill a device, so each row's work is shared out.
  constexpr Index enough_indices = 1 << 16, most_shares = 8;
  const Index rows = row_count(level.first, level.wide);
  const Index shares = std::clamp(enough_indices / std::max(1, rows), 1, most_shares);
  backend_.for_each(rows * shares,
                    UpdateFronts{rows_of(level), factor.values, updates_.data(), rows, shares});
}

void DeviceFronts::factorize_wide(const Front& front, const DeviceFactor& factor) {
  const MatrixBlock block = diagonal_block(front, factor);
  Index* interchanges = interchanges_.data() + front.first_column;
  backend_.note_library_call();
  dense_->factorize(block, interchanges);
  backend_.for_each(
      front.width,
      InspectBlockPivots{block.data, interchanges, factor.pivots.inverse + front.first_column,
                         factor.pivots.fates + front.first_column, block.stride, front.below > 0});
  if (front.below == 0) return;

  double* solved = solved_panel_.data();
  backend_.for_each(front.below * front.width, Transpose{solved, lower_block(front, factor).data, front.below,
                                                         front.width, block.stride});
  apply_wide_inverse(front, factor, {solved, front.width, front.below, front.width});
  // Strips of columns skip most of the upper triangle.
  const Index strip = std::max(256, front.below / 4);
  for (Index first = 0; first < front.below; first += strip) {
    const Index columns = std::min(strip, front.below - first);
    double* corner = updates_.data() + front.in_update(front.width + first, front.width + first);
    subtract_product(lower_block(front, factor, first), false,
                     {solved + std::ptrdiff_t{first} * front.width, front.width, columns, front.width},
                     {corner, front.below - first, columns, front.below});
  }
}

void DeviceFronts::forward(const DeviceFactor& factor) {
  double* vectors = vectors_.data();
  for (const Level& level : plan_.levels) {
    backend_.for_each(
        row_count(level.first, level.end),
        GatherFrontVectors{rows_of(level), {child_start_.data(), child_rows_.data()}, factor.x, vectors});
    for (Index column = 0; column < batched_width(level); column += front_step) {
      const Batch active = batch(level, column);
      backend_.for_each(active.count, ForwardInStep{active.fronts, factor.values, vectors, column});
      backend_.for_each(active.row_count, ForwardUnderStep{rows_of(level), factor.values, vectors, column});
    }
    for (Index f = level.wide; f < level.end; ++f) {
      // b₂ −= A₂₁ A₁₁⁻¹ b₁, with b₁ itself kept for the way back.
      const Front& front = plan_.fronts[f];
      if (front.below == 0) continue;
      double* own = vectors + front.first_row;
      const MatrixBlock solved = as_column(factor.x + front.first_column, front.width);
      backend_.for_each(front.width, Scale{solved.data, 1, own});
      apply_wide_inverse(front, factor, solved);
      subtract_product(lower_block(front, factor), false, solved, as_column(own + front.width, front.below));
    }
  }
}

void DeviceFronts::backward(const DeviceFactor& factor) {
  double* vectors = vectors_.data();
  for (const Level& level : std::views::reverse(plan_.levels)) {
    backend_.for_each(row_count(level.first, level.end),
                      FetchSolvedRows{rows_of(level), rows_.data(), factor.x, vectors});
    for (Index step = (batched_width(level) + front_step - 1) / front_step; step-- > 0;) {
      const Index column = step * front_step;
      const Batch active = batch(level, column);
      backend_.for_each(active.count * front_step, BackwardUnderStep{active.fronts, factor.values,
                                                                     factor.pivots.inverse, vectors, column});
      backend_.for_each(active.count,
                        BackwardInStep{active.fronts, factor.values, vectors, factor.x, column});
    }
    for (Index f = level.wide; f < level.end; ++f) {
      // x₁ = A₁₁⁻¹ (b₁ − A₂₁ᵀ x₂)
      const Front& front = plan_.fronts[f];
      double* own = vectors + front.first_row;
      const MatrixBlock solution = as_column(factor.x + front.first_column, front.width);
      backend_.for_each(front.width, Scale{solution.data, 1, own});
      subtract_product(lower_block(front, factor), true, as_column(own + front.width, front.below), solution);
      apply_wide_inverse(front, factor, solution);
    }
  }
}

}  // namespace thalweg
