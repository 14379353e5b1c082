#pragma once

#include <memory>
#include <optional>

#include "core/problem.hpp"
#include "thalweg/callbacks.hpp"

namespace thalweg {

/// Removes the constraints that say nothing new, and maps answers back to the model:
///
///   - a row in fixed variables alone goes if it holds;
///   - a linear row in one variable that is not fixed becomes a bound, which may fix it and so free other
///   rows;
///   - a linear row that is a multiple of another gives that one its bounds.
///
/// Nothing goes if rows contradict each other, or more equations than unknowns are left. Variables keep their
/// places.
class Presolve {
 public:
  /// Changes nothing.
  explicit Presolve(const Problem& model) : model_(model) {}
  /// The model must outlive this.
  Presolve(const Problem& model, Backend& backend);

  const Problem& model() const { return model_; }
  /// What is to be solved: the model itself, if nothing could be removed. Otherwise it has no names.
  const Problem& problem() const { return reduced_ ? *reduced_ : model_; }
  Index removed() const { return model_.data().constraints() - problem().data().constraints(); }

  WarmStart reduce(const WarmStart& start) const;
  /// The values of all the model's constraints at x, from those of the rows that are left.
  std::vector<double> restore_constraints(std::span<const double> x, std::vector<double> rows) const;
  /// Hands each multiplier back to the constraint that its bound came from, and keeps Jᵀy + z as it is. With
  /// a `sense` of −1, as in a maximisation, an active upper bound has a negative multiplier.
  void restore_multipliers(WarmStart& point, std::span<const double> constraints, double sense) const;

  /// The model's constraint that gave a row, or a variable, this bound.
  Index constraint_behind_row(Index row, bool upper) const;
  std::optional<Index> constraint_behind_bound(Index variable, bool upper) const;

 private:
  friend class Reducer;

  /// A removed row, whose value is constant + Σ coefficient · x over its entries in the Jacobian.
  struct Removal {
    enum class Kind : std::uint8_t { constant, singleton, multiple };

    Kind kind;
    Index row;
    Index target = -1;  ///< the variable, or the row of the model, that took its bounds
    double factor = 0;  ///< its change over the target's
    bool gave_lower = false, gave_upper = false;  ///< bounds of the target
    double constant = 0;
    std::vector<double> coefficients;  ///< empty for a constant row

    bool gave(bool upper) const { return upper ? gave_upper : gave_lower; }
  };

  std::optional<Index> giver(Removal::Kind kind, Index target, bool upper) const;

  const Problem& model_;
  std::unique_ptr<Problem> reduced_;
  std::vector<Index> kept_rows_;
  std::vector<Removal> removals_;  ///< in their order
};

}  // namespace thalweg
