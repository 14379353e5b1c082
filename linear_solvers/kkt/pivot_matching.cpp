// The matching behind paired_pivots.hpp. As in Duff and Pralet (2005) it prefers large entries, but it is
// greedy with short augmenting paths, since a row that it misses only costs a replaced or delayed pivot.

#include <algorithm>
#include <cmath>

#include "linear_solvers/kkt/paired_pivots.hpp"

namespace thalweg {
namespace {

constexpr Index unmatched = -1;
/// A pivot this small beside its column loses as many digits as refinement can cheaply win back.
constexpr double weak_diagonal = 1e-6;
/// A partner's entry must be this share of the row's largest: first the one, and for those left over the
/// other.
constexpr double strong_share = 0.5, usable_share = 0.01;
/// The two of a pair share their entries, so a long row would bring much fill.
constexpr std::size_t longest_partner = 64;
constexpr std::size_t longest_search = 64;

class Matching {
 public:
  Matching(const Sparsity& graph, std::span<const PivotKind> kinds, std::span<const double> off_diagonal,
           std::span<const double> diagonal)
      : graph_(graph),
        kinds_(kinds),
        off_diagonal_(off_diagonal),
        diagonal_(diagonal),
        partner_(kinds.size(), unmatched),
        seen_by_(kinds.size(), unmatched) {}

  PivotPairs run() && {
    std::vector<Index> weak;
    for (Index row = 0; row < graph_.rows(); ++row) {
      if (std::abs(diagonal_[row]) < weak_diagonal * strongest_entry(row) &&
          kinds_[row] != PivotKind::negative)
        weak.push_back(row);
    }
    // The variables come first, and a row that is matched stays so.
    for (const double share : {strong_share, usable_share}) {
      std::ranges::fill(seen_by_, unmatched);
      for (const Index row : weak) {
        if (partner_[row] == unmatched) augment(row, share);
      }
    }
    PivotPairs pairs{std::move(partner_), std::vector<Index>(kinds_.size(), unmatched)};
    for (const Index row : weak) {
      if (is_variable(row)) pairs.of_weak_variables[row] = pairs.all[row];
    }
    for (Index row = 0; row < graph_.rows(); ++row) {
      if (!is_variable(row)) pairs.all[row] = unmatched;
    }
    return pairs;
  }

 private:
  bool is_variable(Index row) const { return kinds_[row] == PivotKind::positive; }

  /// The size of the row's entry p, if its column could be a partner. A constraint with a large diagonal is a
  /// good pivot by itself.
  double strength(Index row, Index p) const {
    const Index other = graph_.column[p], constraint = is_variable(row) ? other : row;
    const double size = std::abs(off_diagonal_[p]);
    const bool fit = is_variable(row) != is_variable(other) && std::abs(diagonal_[constraint]) < size &&
                     std::max(graph_.row(row).size(), graph_.row(other).size()) <= longest_partner;
    return fit ? size : 0;
  }

  double strongest_entry(Index row) const {
    double strongest = 0;
    for (Index p = graph_.start[row]; p < graph_.start[row + 1]; ++p)
      strongest = std::max(strongest, strength(row, p));
    return strongest;
  }

  /// A breadth-first search for a free partner, through those that are taken and the rows that have them.
  void augment(Index first, double share) {
    queue_.assign(1, {first, 0});
    for (std::size_t k = 0; k < std::min(queue_.size(), longest_search); ++k) {
      const Index row = queue_[k].row;
      const double least = share * strongest_entry(row);
      for (Index p = graph_.start[row]; p < graph_.start[row + 1]; ++p) {
        const Index other = graph_.column[p];
        if (seen_by_[other] == first || !(strength(row, p) >= least)) continue;
        seen_by_[other] = first;
        if (partner_[other] == unmatched) return hand_back(k, other);
        queue_.push_back({partner_[other], k});
      }
    }
  }

  /// Each row on the path takes the partner that has come free, and frees its own for the one before.
  void hand_back(std::size_t k, Index freed) {
    for (; freed != unmatched; k = queue_[k].from) {
      const Index row = queue_[k].row;
      partner_[freed] = row;
      std::swap(partner_[row], freed);
    }
  }

  struct Visit {
    Index row;
    std::size_t from;  ///< in the queue
  };

  const Sparsity& graph_;
  std::span<const PivotKind> kinds_;
  std::span<const double> off_diagonal_, diagonal_;
  std::vector<Index> partner_, seen_by_;
  std::vector<Visit> queue_;
};

}  // namespace

PivotPairs match_weak_pivots(const Sparsity& graph, std::span<const PivotKind> kinds,
                             std::span<const double> off_diagonal, std::span<const double> diagonal) {
  return Matching(graph, kinds, off_diagonal, diagonal).run();
}

}  // namespace thalweg
