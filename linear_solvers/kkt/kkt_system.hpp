#pragma once

#include <optional>

#include "kernels/sparse/nested_operator.hpp"
#include "linear_solvers/kkt/refined_solver.hpp"

namespace thalweg {

/// The values of a problem's derivatives in one array, so that one gather assembles a matrix from them.
class DerivativeValues {
 public:
  DerivativeValues(Backend& backend, const DerivativeStructure& structure);

  struct Offsets {
    explicit Offsets(const DerivativeStructure& structure);
    /// The sparse Hessian comes first. A nested part is followed by the constant −1.
    Index jacobian, low_rank, low_rank_weights, slopes, curvature, minus_one, end;
  };

  const double* all() const { return values_.data(); }
  double* jacobian() { return values_.data() + offsets_.jacobian; }
  HessianValues hessian() const {
    return {first_, first_ + offsets_.low_rank, first_ + offsets_.low_rank_weights, first_ + offsets_.slopes,
            first_ + offsets_.curvature};
  }
  const Offsets& offsets() const { return offsets_; }

 private:
  Offsets offsets_;
  Vector values_;
  double* first_ = values_.data();
};

struct Regularization {
  double primal = 0;  ///< δw
  double dual = 0;    ///< δc
  /// Further shifts of the equilibrated matrix, which can be as small for each row as rounding allows.
  double relative_primal = 0, relative_dual = 0;
  double spread = 0;  ///< each variable's δw is larger by an irregular share of up to this
};

/// Newton's equations for min f(x) subject to c(x) − s = 0, with a diagonal Σ from the bounds on v = (x, s):
///
///     [ H + Σx + δw I                Jᵀ   ] [Δx]   [rx]
///     [                Σs + δw I    −I    ] [Δs] = [rs]
///     [ J              −I           −δc I ] [Δy]   [rc]
///
/// A fixed component of v, which includes the slack of an equality, stays where it is. What is factorized has
/// the slacks eliminated and a row for each low-rank term of H = S + Uᵀ diag(d) U, and is equilibrated:
///
///     [ S + Σx + δw I    Jᵀ                         Ũᵀ       ]
///     [ J                −(Σs + δw I)⁻¹ − δc I               ]      Ũ = |d|^½ U
///     [ Ũ                                           −sign(d) ]
///
/// A nested part of H adds two rows for each of its quantities: one for the change t, with the curvature W,
/// and one for the equation B Δx + (L − I) t = 0. Eliminating them gives the dense Hessian, and half of their
/// eigenvalues are negative.
class KktSystem {
 public:
  enum class Curvature : std::uint8_t {
    positive,  ///< the inertia is that of a minimiser: the step descends
    negative,  ///< δw is too small
    singular,  ///< too few negative eigenvalues, or no usable factors
  };

  /// What lets the first analysis pair the variables that will never have a diagonal entry.
  struct Foresight {
    std::vector<bool> unbounded;   ///< by variable
    std::vector<double> jacobian;  ///< at the start
  };

  /// `fixed` has an entry for each component of v.
  KktSystem(const SolveContext& context, const DerivativeStructure& structure, const std::vector<bool>& fixed,
            int expected_factorizations, const Foresight& foresight = {});

  /// Where the matrix has entries off its diagonal, if nothing is fixed.
  static Sparsity graph_of(const DerivativeStructure& structure);

  /// The arrays must stay valid until the next matrix is set.
  struct Matrix {
    const DerivativeValues& derivatives;  ///< undefined entries of H count as zero
    const double* barrier;                ///< Σ
    const double* shifted;                ///< 1 for a constraint that δc applies to, else 0
    bool without_hessian = false;
    /// Whatever δw exceeds the expected value by goes mostly to the variables that can cause negative
    /// curvature.
    bool targeted_shift = false;
    /// Otherwise replaced pivots may damp Δy, which nearly dependent constraints hardly determine.
    bool exact_multipliers = true;
  };

  void set_matrix(const Matrix& matrix, Regularization expected);

  Curvature factorize(Regularization regularization);

  /// Solves for right-hand sides r = (rx, rs) and rc, which dv and dy may overwrite. Returns the backward
  /// error. `sequel` launches work on dv and dy, as in RefinedSolver. With one, dv may not overwrite r.
  double solve(const double* r, const double* rc, double* dv, double* dy,
               double target = RefinedSolver::usual_target, const std::function<void()>& sequel = {});

  /// out = |H| |x| + |J|ᵀ |y|, by the matrix that was set last, without the fixed variables. A nested part
  /// adds only |H x|, since magnitudes could pile up along its paths and excuse anything.
  void sum_term_sizes(const double* x, const double* y, double* out);

  Index constraints() const { return m_; }
  RefinedSolver& solver() { return solver_; }

 private:
  struct Assembly;
  KktSystem(const SolveContext& context, const DerivativeStructure& structure, Assembly assembly,
            int expected_factorizations);
  static Assembly plan_assembly(const DerivativeStructure& structure, const std::vector<bool>& fixed);
  static TypicalValues typical_values(const Assembly& assembly, Index first_of_jacobian,
                                      const Foresight& foresight);

  const double* curvature_deficits();
  void prepare_nested_rows(const Matrix& matrix);
  void scale_entries(const double* scale);
  void form_diagonal(Regularization regularization);
  void form_scaled_diagonal(Regularization regularization);

  Backend& backend_;
  Index n_, m_, low_rank_, quantities_;
  Index first_change_, first_link_;  ///< the rows of the nested part
  RefinedSolver solver_;
  RowFolder rows_;  ///< in parts: primal, dual and low-rank, changes, links
  Array<Index> sources_;
  Array<Index> entry_rows_;  ///< only with a low-rank part
  Array<Index> block_rows_, diagonal_sources_;
  Vector movable_;  ///< 1, or 0 for a fixed component of v
  Vector hessian_diagonal_, slack_inverse_, low_rank_pivots_, scale_, rhs_, solution_;
  std::optional<NestedOperator> nested_;
  Vector nested_units_, nested_diagonal_;  ///< the former for all rows
  std::optional<HessianValues> hessian_;   ///< of the present matrix, if it has one
  Vector deficits_;                        ///< see CurvatureDeficits
  bool has_deficits_ = false;              ///< for this matrix
  double least_primal_ = 0;                ///< the δw that was expected
  bool targeted_shift_ = false, exact_multipliers_ = true;
  const double* barrier_ = nullptr;
  const double* shifted_ = nullptr;
  Index negative_eigenvalues_ = 0;  ///< of a matrix with positive curvature
};

}  // namespace thalweg
