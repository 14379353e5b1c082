#include "linear_solvers/device_ldl/wide_fronts.hpp"

#include <algorithm>

#include "core/errors.hpp"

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

WideFronts::WideFronts(Backend& backend, std::span<const Front> fronts)
    : backend_(backend),
      dense_(backend.make_dense_operations()),
      interchanges_(backend, fronts.back().first_column + fronts.back().width) {
  std::size_t largest = 0;
  for (const Front& front : fronts) {
    if (front.pivots == 0) largest = std::max(largest, static_cast<std::size_t>(front.width) * front.below);
  }
  solved_panel_ = Vector(backend, checked_index(largest, "entries in one front"));
}

void WideFronts::subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b,
                                  const MatrixBlock& c) {
  if (a.rows > 0) dense_->subtract_product(a, transpose, b, c);
}

void WideFronts::apply_inverse(const Front& front, const DeviceFactor& factor, const MatrixBlock& to) {
  dense_->solve(diagonal_block(front, factor), interchanges_.data() + front.first_column, to);
}

void WideFronts::factorize(const Front& front, const DeviceFactor& factor, double* updates) {
  const MatrixBlock block = diagonal_block(front, factor);
  Index* interchanges = interchanges_.data() + front.first_column;
  dense_->factorize(block, interchanges);
  backend_.for_each(
      front.width,
      InspectBlockPivots{block.data, interchanges, factor.pivots.inverse + front.first_column,
                         factor.pivots.fates + front.first_column, block.stride, front.below > 0});
  if (front.below == 0) return;

  double* solved = solved_panel_.data();
  backend_.for_each(front.below * front.width, Transpose{solved, lower_block(front, factor).data, front.below,
                                                         front.width, block.stride});
  apply_inverse(front, factor, {solved, front.width, front.below, front.width});
  // Strips of columns skip most of the upper triangle.
  const Index strip = std::max(256, front.below / 4);
  for (Index first = 0; first < front.below; first += strip) {
    const Index columns = std::min(strip, front.below - first);
    double* corner = updates + front.in_update(front.width + first, front.width + first);
    subtract_product(lower_block(front, factor, first), false,
                     {solved + std::ptrdiff_t{first} * front.width, front.width, columns, front.width},
                     {corner, front.below - first, columns, front.below});
  }
}

// b₂ −= A₂₁ A₁₁⁻¹ b₁, with b₁ itself kept for the way back.
void WideFronts::forward(const Front& front, const DeviceFactor& factor, double* own) {
  if (front.below == 0) return;
  const MatrixBlock solved = as_column(factor.x + front.first_column, front.width);
  backend_.for_each(front.width, Scale{solved.data, 1, own});
  apply_inverse(front, factor, solved);
  subtract_product(lower_block(front, factor), false, solved, as_column(own + front.width, front.below));
}

// x₁ = A₁₁⁻¹ (b₁ − A₂₁ᵀ x₂)
void WideFronts::backward(const Front& front, const DeviceFactor& factor, double* own, const Index* rows) {
  const MatrixBlock solution = as_column(factor.x + front.first_column, front.width);
  backend_.for_each(front.below, Gather{own + front.width, factor.x, rows});
  backend_.for_each(front.width, Scale{solution.data, 1, own});
  subtract_product(lower_block(front, factor), true, as_column(own + front.width, front.below), solution);
  apply_inverse(front, factor, solution);
}

}  // namespace thalweg
