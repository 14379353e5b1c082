#pragma once

#include "kernels/team.hpp"

// Sparse products in gather form: each row folds its own terms, so nothing needs an atomic and the order
// of every sum is fixed. A Terms type gives term p and says how terms are folded.

namespace thalweg {

/// coefficient[p] · in[index[p]]
struct LinearTerms {
  static constexpr Fold fold = Fold::sum;
  const double* coefficient;
  const Index* index;
  const double* in;

  THALWEG_KERNEL double operator()(Index p) const { return coefficient[p] * in[index[p]]; }
};

/// |coefficient[p] · in[index[p]]|
struct AbsoluteTerms {
  static constexpr Fold fold = Fold::sum;
  const double* coefficient;
  const Index* index;
  const double* in;

  THALWEG_KERNEL double operator()(Index p) const { return fabs(coefficient[p] * in[index[p]]); }
};

/// coefficient[p] · in[first[p]] · in[second[p]]
struct BilinearTerms {
  static constexpr Fold fold = Fold::sum;
  const double* coefficient;
  const Index* first;
  const Index* second;
  const double* in;

  THALWEG_KERNEL double operator()(Index p) const { return coefficient[p] * in[first[p]] * in[second[p]]; }
};

/// The same, but a factor of zero cancels one that is undefined.
struct CancellingTerms {
  static constexpr Fold fold = Fold::sum;
  BilinearTerms terms;

  THALWEG_KERNEL double operator()(Index p) const {
    return terms.in[terms.first[p]] == 0 || terms.in[terms.second[p]] == 0 ? 0 : terms(p);
  }
};

/// values[first[p]] · values[second[p]] · weights[third[p]]
struct WeightedProducts {
  static constexpr Fold fold = Fold::sum;
  const double* values;
  const Index* first;
  const Index* second;
  const double* weights;
  const Index* third;

  THALWEG_KERNEL double operator()(Index p) const {
    return values[first[p]] * values[second[p]] * weights[third[p]];
  }
};

/// values[origin[p]] · in[index[p]], for a matrix whose values are stored in another order
struct ReorderedTerms {
  static constexpr Fold fold = Fold::sum;
  const double* values;
  const Index* origin;
  const Index* index;
  const double* in;

  THALWEG_KERNEL double operator()(Index p) const { return values[origin[p]] * in[index[p]]; }
};

/// The largest |values[p]|
struct Magnitudes {
  static constexpr Fold fold = Fold::max;
  const double* values;

  THALWEG_KERNEL double operator()(Index p) const { return fabs(values[p]); }
};

/// The largest |values[p] · scale[index[p]]|
struct ScaledMagnitudes {
  static constexpr Fold fold = Fold::max;
  const double* values;
  const Index* index;
  const double* scale;

  THALWEG_KERNEL double operator()(Index p) const { return fabs(values[p] * scale[index[p]]); }
};

/// For rows that all have exactly one term.
template <class Terms>
struct SingleTerms {
  Terms terms;
  double* out;

  THALWEG_KERNEL void operator()(Index row) const { out[row] = terms(row); }
};

/// A long row would keep one thread busy while the others wait. On cores, its terms are first folded in
/// aligned blocks of this size, all in parallel. On a GPU, teams fold it.
inline constexpr Index terms_per_block = 32;
inline constexpr Index long_row_terms = 2 * terms_per_block;

template <class Terms>
struct FoldBlocks {
  static constexpr Index grain = 1024;
  Terms terms;
  const Index* blocks;
  double* block_totals;

  THALWEG_KERNEL void operator()(Index k) const {
    constexpr int chains = 4;  // independent sums hide the latency of an addition
    double total[chains] = {};
    const Index first = blocks[k] * terms_per_block;
    for (Index p = first; p < first + terms_per_block; p += chains) {
      for (int c = 0; c < chains; ++c) total[c] = combine<Terms::fold>(total[c], terms(p + c));
    }
    block_totals[blocks[k]] = combine<Terms::fold>(combine<Terms::fold>(total[0], total[1]),
                                                   combine<Terms::fold>(total[2], total[3]));
  }
};

template <class Terms>
struct FoldRows {
  static constexpr Index grain = 4096;
  Terms terms;
  const Index* start;
  const double* block_totals;  ///< null if long rows are left to FoldStretches
  double* out;

  THALWEG_KERNEL void operator()(Index row) const {
    Index p = start[row];
    const Index end = start[row + 1];
    double total = 0;
    if (end - p >= long_row_terms) {
      if (block_totals == nullptr) return;
      for (; p % terms_per_block != 0; ++p) total = combine<Terms::fold>(total, terms(p));
      for (; end - p >= terms_per_block; p += terms_per_block) {
        total = combine<Terms::fold>(total, block_totals[p / terms_per_block]);
      }
    }
    for (; end - p >= 2; p += 2) {
      total = combine<Terms::fold>(total, combine<Terms::fold>(terms(p), terms(p + 1)));
      THALWEG_KEEP_SCALAR(total);
    }
    if (p < end) total = combine<Terms::fold>(total, terms(p));
    out[row] = total;
  }
};

/// Terms that one team folds: a whole row, whose total goes to out[target], or a part of a very long one,
/// whose total goes to parts[−1 − target].
struct Stretch {
  static constexpr Index most_terms = 32 * team_threads;
  Index first, end, target;
};

/// The totals of the parts of very long rows.
template <Fold how>
struct StoredTerms {
  static constexpr Fold fold = how;
  const double* values;

  THALWEG_KERNEL double operator()(Index p) const { return values[p]; }
};

template <class Terms>
struct FoldStretches {
  struct Scratch {
    double totals[team_threads];
  };
  Terms terms;
  const Stretch* stretches;
  double* out;
  double* parts;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index task, Scratch& scratch) const {
    constexpr Index groups = 8;
    const Stretch stretch = stretches[task];
    const auto fold_every = [](Index step, Index first, Index end, const auto& term) {
      double total = 0;
      for (Index left = end - first; left > 0; left -= step)
        total = combine<Terms::fold>(total, term(end - left));
      return total;
    };
    const StoredTerms<Terms::fold> stored{scratch.totals};
    team.each(team_threads, [&](Index k) {
      scratch.totals[k] = k < stretch.end - stretch.first
                              ? fold_every(team_threads, stretch.first + k, stretch.end, terms)
                              : 0;
    });
    team.each(groups, [&](Index k) { scratch.totals[k] = fold_every(groups, k, team_threads, stored); });
    team.each(1, [&](Index) {
      (stretch.target >= 0 ? out[stretch.target] : parts[-1 - stretch.target]) =
          fold_every(1, 0, groups, stored);
    });
  }
};

}  // namespace thalweg
