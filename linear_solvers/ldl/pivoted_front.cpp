#include "linear_solvers/ldl/pivoted_front.hpp"

#include <algorithm>
#include <utility>

#include "kernels/kernel.hpp"

namespace thalweg {
namespace {

/// Columns are eliminated in windows of these widths, one inside the other. The columns beyond a window wait
/// for its pivots and take them all in one matrix product.
constexpr Index inner_window = 16, outer_window = 128;
/// A search is repeated while it finds a pivot in so many columns.
constexpr Index columns_for_each_find = 32;
/// With fewer multiplications, packing for a matrix product does not pay.
constexpr double least_packed_products = 400;

double largest_in(const double* values, Index first, Index end) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (Index i = first; i < end; ++i) largest = std::max(largest, std::abs(values[i]));
  return largest;
}

/// In every member, the columns from `done_` up to `end` must have taken the updates of all the pivots so
/// far.
class PivotSearch {
 public:
  PivotSearch(const DenseFront& dense, PivotedPanel& panel, Index below, double* couplings, Pivots& pivots)
      : dense_(dense),
        a_{panel.values, panel.width + below},
        height_(panel.width + below),
        columns_(panel.columns),
        couplings_(couplings),
        pivots_(pivots) {}

  Index done() const { return done_; }

  /// Goes round the columns until none of them gives a pivot.
  void search(Index end, double u) {
    for (Index j = done_, failures = 0; failures < end - done_; ++j) {
      if (j < done_ || j >= end) j = done_;
      failures = try_column(j, end, u) ? 0 : failures + 1;
    }
  }

  /// The same by windows, so that it may miss a pair. Failed columns go to the back.
  void search_in_windows(Index end, double u) {  // NOLINT(misc-no-recursion)
    if (end - done_ <= 2 * inner_window) return run_with(dense_.instruction_set(), [&] { search(end, u); });
    const Index window = end - done_ > outer_window ? outer_window : inner_window;
    for (Index untried_end = end; done_ < untried_end;) {
      const Index first = done_, window_end = fill_window(window, untried_end, end, u);
      search_in_windows(window_end, u);
      dense_.subtract(product(first, window_end, a_.from(window_end, window_end), false),
                      height_ - window_end, end - window_end);
      untried_end = std::max(untried_end, window_end);
      const Index failed = window_end - done_, moved = std::min(failed, untried_end - window_end);
      for (Index k = 0; k < moved; ++k) swap(done_ + k, untried_end - 1 - k);
      untried_end -= failed;
    }
  }

  /// Takes the next column whatever its pivot: with its partner if that helps, and otherwise replaced.
  void eliminate_next(Index end) {
    if (!try_column(done_, end, safe_pivot)) eliminate_single(end, false);
  }

  /// Takes the next column as a 1 × 1 pivot. One that has not `passed` may be replaced.
  void eliminate_single(Index end, bool passed) {
    const Index k = done_++;
    double* own = a_.column(k);
    own[k] = passed && std::abs(own[k]) > negligible_pivot
                 ? pivots_.take_as_it_is(columns_[k], own[k])
                 : pivots_.take(columns_[k], own[k], own + k + 1, height_ - k - 1);
    const double inverse = pivots_.inverse[columns_[k]];
    pivots_.inverse_coupling[columns_[k]] = couplings_[k] = 0;
    for (Index j = k + 1; j < end; ++j) {
      const double multiplier = own[j] * inverse;
      if (multiplier == 0) continue;
      double* target = a_.column(j);
      THALWEG_INDEPENDENT
      for (Index i = j; i < height_; ++i) target[i] -= multiplier * own[i];
    }
    for (Index i = k + 1; i < height_; ++i) own[i] *= inverse;
  }

  /// What the pivots from `first` on subtract from the rows and columns from `row` on.
  SymmetricProduct product(Index first, Index row, DenseBlock target, bool overwrite) const {
    return {a_.from(row, first), a_.from(first, first), done_ - first, target, overwrite, couplings_ + first};
  }

  void form_small_update(Index width, DenseBlock update) const {
    const Index below = height_ - width;
    const DenseBlock lower = a_.from(width, 0);
    for (Index j = 0; j < below; ++j) {
      double* target = update.column(j);
      for (Index i = j; i < below; ++i) target[i] = 0;
      for (Index k = 0; k < done_; ++k) {
        const double* own = lower.column(k);
        double weight = own[j] * a_.column(k)[k];
        if (couplings_[k] != 0) weight += couplings_[k] * lower.column(k + 1)[j];
        if (k > 0) weight += couplings_[k - 1] * lower.column(k - 1)[j];
        if (weight == 0) continue;
        THALWEG_INDEPENDENT
        for (Index i = j; i < below; ++i) target[i] -= weight * own[i];
      }
    }
  }

 private:
  double entry(Index i, Index j) const { return i > j ? a_.column(j)[i] : a_.column(i)[j]; }

  /// The largest magnitude in what is left of column j, off the diagonal and outside row `skipped`.
  double largest_beside(Index j, Index skipped) const {
    double largest = 0;
    for (Index k = done_; k < j; ++k)
      largest = k == skipped ? largest : std::max(largest, std::abs(a_.column(k)[j]));
    const double* own = a_.column(j);
    if (skipped <= j) return std::max(largest, largest_in(own, j + 1, height_));
    return std::max({largest, largest_in(own, j + 1, skipped), largest_in(own, skipped + 1, height_)});
  }

  bool passes_alone(Index j, double u) const {
    return passes_as_single(a_.column(j)[j], largest_beside(j, j), u);
  }

  /// The column from `first` up to `end` with which j is most strongly coupled, or j itself if there is none.
  Index partner_of(Index j, Index first, Index end) const {
    Index partner = j;
    double strongest = negligible_pivot;
    for (Index k = first; k < end; ++k) {
      if (k == j || !(std::abs(entry(k, j)) > strongest)) continue;
      strongest = std::abs(entry(k, j));
      partner = k;
    }
    return partner;
  }

  bool passes_together(Index j, Index k, double u) const {
    const double first = entry(j, j), second = entry(k, k), coupling = entry(j, k);
    return has_sound_determinant(first, coupling, second) &&
           passes_as_pair(first, coupling, second, largest_beside(j, k), largest_beside(k, j), u);
  }

  bool try_column(Index j, Index end, double u) {
    if (passes_alone(j, u)) {
      swap(done_, j);
      eliminate_single(end, true);
      return true;
    }
    const Index partner = partner_of(j, done_, end);
    if (partner == j || !passes_together(j, partner, u)) return false;
    swap(done_, std::min(j, partner));
    swap(done_ + 1, std::max(j, partner));
    eliminate_pair(end);
    return true;
  }

  void eliminate_pair(Index end) {
    const Index k = std::exchange(done_, done_ + 2);
    double *first = a_.column(k), *second = a_.column(k + 1);
    couplings_[k] = std::exchange(first[k + 1], 0);
    couplings_[k + 1] = 0;
    const auto [of_first, mixed, of_second] =
        pivots_.take_pair(columns_[k], columns_[k + 1], {first[k], couplings_[k], second[k + 1]});
    for (Index j = k + 2; j < end; ++j) {
      if (first[j] == 0 && second[j] == 0) continue;
      const double by_first = of_first * first[j] + mixed * second[j],
                   by_second = mixed * first[j] + of_second * second[j];
      double* target = a_.column(j);
      THALWEG_INDEPENDENT
      for (Index i = j; i < height_; ++i) target[i] -= by_first * first[i] + by_second * second[i];
    }
    THALWEG_INDEPENDENT
    for (Index i = k + 2; i < height_; ++i) {
      const double p = first[i], q = second[i];
      first[i] = of_first * p + mixed * q;
      second[i] = mixed * p + of_second * q;
    }
  }

  /// Gathers up to `window` columns from `done_` on: untried ones, each with its partner if it cannot stand
  /// alone. Returns where they end.
  Index fill_window(Index window, Index untried_end, Index end, double u) {
    Index next = done_;
    while (next < untried_end && next + 1 < done_ + window) {
      const Index j = next++;
      if (passes_alone(j, u)) continue;
      if (const Index partner = partner_of(j, done_, end); partner > j) swap(next++, partner);
    }
    return next;
  }

  /// Exchanges two rows and their columns, where i ≤ j.
  void swap(Index i, Index j) {
    if (i == j) return;
    std::swap(columns_[i], columns_[j]);
    double *left = a_.column(i), *right = a_.column(j);
    for (Index k = 0; k < i; ++k) std::swap(a_.column(k)[i], a_.column(k)[j]);
    std::swap(left[i], right[j]);
    for (Index k = i + 1; k < j; ++k) std::swap(left[k], a_.column(k)[j]);
    std::swap_ranges(left + j + 1, left + height_, right + j + 1);
  }

  const DenseFront& dense_;
  DenseBlock a_;
  Index height_;
  Index* columns_;
  double* couplings_;  ///< D(k + 1, k), for each column that is done
  Pivots& pivots_;
  Index done_ = 0;
};

}  // namespace

void factorize_with_pivoting(const DenseFront& dense, PivotedPanel& panel, Index below, double threshold,
                             DenseBlock update, double* couplings, Pivots& pivots) {
  const Index width = panel.width;
  PivotSearch front(dense, panel, below, couplings, pivots);
  const auto search_at = [&](double u) {
    // One round of windows can miss pivots that the next finds. Each reads all that is left of the front.
    for (bool fruitful = true; fruitful && front.done() < width;) {
      const Index before = front.done(), left = width - before;
      front.search_in_windows(width, u);
      fruitful = left > 2 * inner_window && front.done() - before > left / columns_for_each_find;
    }
  };
  const auto too_many_left = [&] { return width - front.done() > (threshold >= safe_pivot ? below : 0); };
  search_at(strict_threshold);
  if (threshold < strict_threshold) search_at(std::max(threshold, safe_pivot));
  for (double u = threshold; too_many_left() && u > safe_pivot; u *= strict_threshold) search_at(u);
  while (too_many_left()) front.eliminate_next(width);
  panel.eliminated = front.done();
  if (1.0 * panel.eliminated * below * below < least_packed_products) {
    run_with(dense.instruction_set(), [&] { front.form_small_update(width, update); });
  } else {
    dense.subtract(front.product(0, width, update, true), below, below);
  }
}

}  // namespace thalweg
