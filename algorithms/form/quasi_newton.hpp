#pragma once

#include "core/options.hpp"
#include "kernels/sparse/hessian_operator.hpp"

namespace thalweg {

/// A positive definite approximation B of the Lagrangian's Hessian, by the damped BFGS update of Liu and
/// Sun's (6.8) and (6.9). The full form is a dense matrix. The limited-memory form is a multiple of the
/// identity and two rank-one terms for each recent step, which keeps the KKT matrix sparse.
class QuasiNewton {
 public:
  /// Throws an Error if the problem is too large for the full form.
  QuasiNewton(Backend& backend, const DerivativeStructure& exact, const Options& options);

  /// The problem's structure, with B in place of its Hessian.
  const DerivativeStructure& structure() const { return structure_; }

  struct Linearization {
    const double* x;
    const double* gradient;
    const double* jacobian;
  };

  /// Learns from the step since the last call, and writes B.
  void update(const Linearization& now, const double* y, SparseOperator& jacobian, const HessianValues& out);

  /// Forgets every step.
  void reset();
  /// Also forgets the last point, for a problem whose scales have changed.
  void restart() {
    reset();
    started_ = false;
  }

 private:
  HessianValues values() { return {sparse_.data(), low_rank_.data(), weights_.data()}; }
  void copy(double* to, const double* from, std::size_t count);

  void learn();
  void rebuild_from_pairs(double scale);

  Backend& backend_;
  Index n_, memory_;  ///< a memory of 0 means the full form
  DerivativeStructure structure_;
  HessianOperator product_;
  Vector sparse_, low_rank_, weights_;
  Array<Index> rows_, columns_;  ///< of the full form's entries
  Vector steps_, changes_;       ///< the limited-memory form's pairs, in a ring
  Index pairs_seen_ = 0;
  bool started_ = false;
  Vector last_x_, last_gradient_, last_jacobian_;
  Vector step_, change_, work_;  ///< s, w, and B s
};

}  // namespace thalweg
