#pragma once

#include "linear_solvers/factorization.hpp"
#include "thalweg/model.hpp"

// What the checks of a device compute with.

namespace thalweg::devices {

/// From −1 to 1, and the same in every run.
std::vector<double> sample_values(std::size_t count);

struct SampleMatrix {
  /// The stages of a control problem: a deep tree of thin columns, with equalities.
  static SampleMatrix chain(Index stages);
  /// A definite matrix on a cube, whose fronts have many tiles.
  static SampleMatrix cube(Index side);
  /// One indefinite front.
  static SampleMatrix dense(Index size);
  /// A grid with no diagonal, whose pivots must all be pairs.
  static SampleMatrix hollow_grid(Index side);

  std::vector<double> times(const std::vector<double>& x) const;

  Sparsity graph;
  std::vector<PivotKind> kinds;
  std::vector<double> off_diagonal, diagonal;
};

/// A pendulum that is to swing up, in this many steps.
Model pendulum(Index steps);
/// A sum of terms in every function that a Model has.
Model all_functions(Index terms);

}  // namespace thalweg::devices
