#include "linear_solvers/kkt/kkt_system.hpp"

#include <algorithm>
#include <numeric>
#include <ranges>

#include "core/errors.hpp"
#include "kernels/backend/timed_range.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

std::vector<Index> first_rows_of_blocks(const Sparsity& matrix) {
  std::vector<Index> rows;
  for (Index row = 0; row < matrix.rows(); ++row) {
    while (std::int64_t{size_of(rows)} * ScaleEntries::block < matrix.start[row + 1]) rows.push_back(row);
  }
  return rows;
}

}  // namespace

DerivativeValues::Offsets::Offsets(const DerivativeStructure& structure)
    : jacobian(structure.hessian.entries()),
      low_rank(checked_index(jacobian + structure.jacobian.column.size(), "derivative entries")),
      low_rank_weights(checked_index(low_rank + structure.low_rank.column.size(), "derivative entries")),
      slopes(
          checked_index(std::size_t{1} * low_rank_weights + structure.low_rank.rows(), "derivative entries")),
      curvature(checked_index(slopes + structure.nested.slopes.column.size(), "derivative entries")),
      minus_one(
          checked_index(curvature + structure.nested.curvature.column.size() + 1, "derivative entries") - 1),
      end(minus_one + std::min(1, structure.nested.quantities())) {}

DerivativeValues::DerivativeValues(Backend& backend, const DerivativeStructure& structure)
    : offsets_(structure), values_(backend, offsets_.end) {
  backend.for_each(offsets_.end - offsets_.minus_one, Fill{first_ + offsets_.minus_one, -1});
}

struct KktSystem::Assembly {
  Sparsity off_diagonal;
  std::vector<PivotKind> kinds;
  std::vector<Index> sources;           ///< of each off-diagonal entry, among the derivative values
  std::vector<Index> diagonal_sources;  ///< of the diagonal of S, then of W; −1 where it has no entry
  std::vector<double> movable;
  TypicalValues typical;
};

KktSystem::Assembly KktSystem::plan_assembly(const DerivativeStructure& structure,
                                             const std::vector<bool>& fixed) {
  const Index n = structure.hessian.rows();
  const Index m = structure.jacobian.rows();
  const NestedStructure& nested = structure.nested;
  const Index size =
      checked_index(fixed.size() + structure.low_rank.rows() + std::size_t{2} * nested.quantities(),
                    "rows in the KKT matrix");
  const Index first_link = size - nested.quantities(), first_change = first_link - nested.quantities();
  const DerivativeValues::Offsets offsets(structure);
  Assembly assembly;
  assembly.movable.assign(fixed.begin(), fixed.end());
  for (double& flag : assembly.movable) flag = 1 - flag;
  assembly.kinds.assign(size, PivotKind::negative);
  std::fill_n(assembly.kinds.begin(), n, PivotKind::positive);
  for (Index i = n; i < n + m; ++i) {
    if (fixed[i]) assembly.kinds[i] = PivotKind::equality;
  }
  std::fill_n(assembly.kinds.begin() + first_change, nested.quantities(), PivotKind::positive);
  std::fill_n(assembly.kinds.begin() + first_link, nested.quantities(), PivotKind::equality);
  assembly.diagonal_sources.assign(n + nested.quantities(), -1);

  // Going through the lower triangle by rows appends to every row, and to its mirror image, in order.
  const auto for_each_entry = [&](const auto& visit) {
    const auto block = [&](const Sparsity& matrix, Index first_row, Index first_source) {
      for (Index i = 0; i < matrix.rows(); ++i) {
        const Index row = first_row + i;
        if (row < n && assembly.movable[row] == 0) continue;
        for (Index p = matrix.start[i]; p < matrix.start[i + 1]; ++p) {
          const Index stated = matrix.column[p], column = stated < n ? stated : first_change + stated - n;
          if (column == row) {
            assembly.diagonal_sources[stated] = first_source + p;
          } else if (stated >= n || assembly.movable[column] != 0) {
            visit(row, column, first_source + p);
            visit(column, row, first_source + p);
          }
        }
        if (row < first_link) continue;
        visit(row, first_change + i, offsets.minus_one);
        visit(first_change + i, row, offsets.minus_one);
      }
    };
    block(structure.hessian, 0, 0);
    block(structure.jacobian, n, offsets.jacobian);
    block(structure.low_rank, n + m, offsets.low_rank);
    block(nested.curvature, first_change, offsets.curvature);
    block(nested.slopes, first_link, offsets.slopes);
  };
  checked_index(std::size_t{2} * offsets.end + std::size_t{2} * nested.quantities(),
                "entries in the KKT matrix");
  std::vector<Index>& start = assembly.off_diagonal.start;
  start.assign(size + 1, 0);
  for_each_entry([&](Index row, Index /*column*/, Index /*source*/) { ++start[row + 1]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  assembly.off_diagonal.column.resize(start.back());
  assembly.sources.resize(start.back());
  std::vector<Index> next = start;
  for_each_entry([&](Index row, Index column, Index source) {
    assembly.off_diagonal.column[next[row]] = column;
    assembly.sources[next[row]++] = source;
  });
  return assembly;
}

/// Empty if no variable lacks both curvature and bounds.
TypicalValues KktSystem::typical_values(const Assembly& assembly, Index first_of_jacobian,
                                        const Foresight& foresight) {
  const auto is_bare = [&](Index j) { return foresight.unbounded[j] && assembly.diagonal_sources[j] < 0; };
  if (std::ranges::none_of(std::views::iota(0, size_of(foresight.unbounded)), is_bare)) return {};
  TypicalValues values;
  for (Index i = 0; i < size_of(assembly.kinds); ++i) {
    const bool zero =
        i < size_of(foresight.unbounded) ? is_bare(i) : assembly.kinds[i] == PivotKind::equality;
    values.diagonal.push_back(zero ? 0 : infinity);
  }
  for (const Index source : assembly.sources) {
    const Index p = source - first_of_jacobian;
    values.off_diagonal.push_back(p >= 0 && p < size_of(foresight.jacobian) ? foresight.jacobian[p] : 0);
  }
  return values;
}

KktSystem::KktSystem(const SolveContext& context, const DerivativeStructure& structure,
                     const std::vector<bool>& fixed, int expected_factorizations, const Foresight& foresight)
    : KktSystem(
          context, structure,
          [&] {
            const TimedRange range(context.backend, &Timings::analysis);
            Assembly assembly = plan_assembly(structure, fixed);
            assembly.typical = typical_values(assembly, structure.hessian.entries(), foresight);
            return assembly;
          }(),
          expected_factorizations) {}

Sparsity KktSystem::graph_of(const DerivativeStructure& structure) {
  const std::vector<bool> none(structure.hessian.rows() + structure.jacobian.rows(), false);
  return plan_assembly(structure, none).off_diagonal;
}

KktSystem::KktSystem(const SolveContext& context, const DerivativeStructure& structure, Assembly assembly,
                     int expected_factorizations)
    : backend_(context.backend),
      n_(structure.hessian.rows()),
      m_(structure.jacobian.rows()),
      low_rank_(structure.low_rank.rows()),
      quantities_(structure.nested.quantities()),
      first_change_(n_ + m_ + low_rank_),
      first_link_(first_change_ + quantities_),
      solver_(context, std::move(assembly.off_diagonal), std::move(assembly.kinds), expected_factorizations,
              assembly.typical),
      rows_(backend_, solver_.sparsity().start,
            {0, n_, first_change_, first_link_, first_link_ + quantities_}),
      sources_(backend_, assembly.sources),
      entry_rows_(backend_, low_rank_ > 0 ? solver_.sparsity().entry_rows() : std::vector<Index>()),
      block_rows_(backend_, first_rows_of_blocks(solver_.sparsity())),
      diagonal_sources_(backend_, assembly.diagonal_sources),
      movable_(backend_, assembly.movable),
      hessian_diagonal_(backend_, n_),
      slack_inverse_(backend_, m_),
      low_rank_pivots_(backend_, low_rank_),
      scale_(backend_, first_link_ + quantities_),
      rhs_(backend_, scale_.size()),
      solution_(backend_, scale_.size()),
      deficits_(backend_, n_) {
  solver_.set_constraint_rows(n_, m_);
  backend_.for_each(low_rank_ + 2 * quantities_, Fill{rhs_.data() + n_ + m_, 0});
  if (quantities_ == 0) return;
  nested_.emplace(backend_, structure.nested, n_);
  nested_units_ = Vector(backend_, std::vector<double>(scale_.size(), 1));
  nested_diagonal_ = Vector(backend_, std::size_t{2} * quantities_);
}

void KktSystem::scale_entries(const double* scale) {
  backend_.for_each(size_of(block_rows_),
                    ScaleEntries{solver_.off_diagonal(), solver_.sparsity().entries(), block_rows_.data(),
                                 rows_.start(), solver_.columns(), scale});
}

/// The quantities may be in any units. Each gets the one by which it changes when the variables change by
/// theirs.
void KktSystem::prepare_nested_rows(const Matrix& matrix) {
  double *diagonal = nested_diagonal_.data(), *units = nested_units_.data();
  backend_.for_each(quantities_, Fill{diagonal + quantities_, matrix.without_hessian ? -1.0 : 0.0});
  if (matrix.without_hessian) return backend_.for_each(quantities_, Fill{diagonal, 1});
  backend_.for_each(n_, IrregularDirection{solution_.data(), movable_.data()});
  nested_->sum_changes(matrix.derivatives.hessian().slopes, solution_.data(), units + first_change_);
  backend_.for_each(quantities_, NestedUnits{units + first_change_, units + first_link_});
  scale_entries(units);
  backend_.for_each(quantities_,
                    GatherOrZero{diagonal, matrix.derivatives.all(), diagonal_sources_.data() + n_});
  backend_.for_each(quantities_, ScaleDiagonal{diagonal, units + first_change_});
}

void KktSystem::form_diagonal(Regularization regularization) {
  double* diagonal = solver_.diagonal();
  backend_.for_each(n_, PrimalDiagonal{diagonal, hessian_diagonal_.data(), barrier_, movable_.data(),
                                       regularization.primal, regularization.spread});
  backend_.for_each(
      m_, DualDiagonal{diagonal + n_, slack_inverse_.data(), barrier_ + n_, movable_.data() + n_, shifted_,
                       regularization.primal, regularization.dual});
  backend_.for_each(low_rank_, Scale{diagonal + n_ + m_, 1, low_rank_pivots_.data()});
  backend_.for_each(2 * quantities_, Scale{diagonal + first_change_, 1, nested_diagonal_.data()});
}

// One sweep of Bunch's symmetric equilibration: primal rows first, then dual rows against the scaled primal
// columns. A dual row whose variables are all pinned to bounds is thereby scaled up to a usable pivot.
void KktSystem::set_matrix(const Matrix& matrix, Regularization expected) {
  const DerivativeValues& derivatives = matrix.derivatives;
  const DerivativeValues::Offsets& offsets = derivatives.offsets();
  solver_.next_matrix();
  barrier_ = matrix.barrier;
  shifted_ = matrix.shifted;
  has_deficits_ = false;
  exact_multipliers_ = matrix.exact_multipliers;
  least_primal_ = expected.primal;
  targeted_shift_ = matrix.targeted_shift && !matrix.without_hessian && low_rank_ + quantities_ == 0;
  hessian_ = matrix.without_hessian ? std::nullopt : std::optional(derivatives.hessian());
  double* values = solver_.off_diagonal();
  double* scale = scale_.data();
  const Index entries = solver_.sparsity().entries();
  if (matrix.without_hessian) {
    backend_.for_each(entries, GatherDefined{values, derivatives.all(), sources_.data(), offsets.jacobian,
                                             offsets.low_rank});
    backend_.for_each(n_, Fill{hessian_diagonal_.data(), 0});
    backend_.for_each(low_rank_, Fill{low_rank_pivots_.data(), 1});
  } else {
    backend_.for_each(entries, GatherDefined{values, derivatives.all(), sources_.data(), 0, offsets.end});
    backend_.for_each(n_,
                      GatherOrZero{hessian_diagonal_.data(), derivatives.all(), diagonal_sources_.data()});
  }
  negative_eigenvalues_ = m_ + quantities_;
  if (low_rank_ > 0 && !matrix.without_hessian) {
    const double* weights = derivatives.all() + offsets.low_rank_weights;
    negative_eigenvalues_ += static_cast<Index>(
        backend_.reduce(low_rank_, LowRankPivots{low_rank_pivots_.data(), weights}).negative);
    backend_.for_each(
        entries, WeighLowRank{values, entry_rows_.data(), solver_.columns(), weights, n_ + m_, low_rank_});
  }
  if (nested_) prepare_nested_rows(matrix);
  form_diagonal(expected);
  rows_.fold(Magnitudes{values}, scale, 0);
  backend_.for_each(n_, PrimalScale{scale, solver_.diagonal()});
  rows_.fold(ScaledMagnitudes{values, solver_.columns(), scale}, scale, 1);
  backend_.for_each(m_ + low_rank_, DualScale{scale + n_, solver_.diagonal() + n_});
  if (nested_) {
    rows_.fold(Magnitudes{values}, scale, 2);
    backend_.for_each(quantities_, PrimalScale{scale + first_change_, solver_.diagonal() + first_change_});
    rows_.fold(ScaledMagnitudes{values, solver_.columns(), scale}, scale, 3);
    backend_.for_each(quantities_, DualScale{scale + first_link_, solver_.diagonal() + first_link_});
  }
  scale_entries(scale);
}

const double* KktSystem::curvature_deficits() {
  if (has_deficits_) return deficits_.data();
  double* inverse_scales = solution_.data();
  backend_.for_each(n_, Divide{inverse_scales, 1, movable_.data(), scale_.data()});
  backend_.for_each(m_, Fill{inverse_scales + n_, 0});
  rows_.fold(AbsoluteTerms{solver_.off_diagonal(), solver_.columns(), inverse_scales}, deficits_.data(), 0);
  backend_.for_each(
      n_, CurvatureDeficits{deficits_.data(), scale_.data(), hessian_diagonal_.data(), movable_.data()});
  has_deficits_ = true;
  return deficits_.data();
}

// One shift for all is set by the worst curvature, and holds every other variable back. That matters the
// more, the more variables there are. So none gets more than it could need, beside a part for all that fades
// with n.
void KktSystem::form_scaled_diagonal(Regularization regularization) {
  constexpr double few_variables = 20;
  constexpr double deficit_factor = 2;  // the deficit alone could leave a curvature of zero
  const bool targeted = targeted_shift_ && regularization.primal > least_primal_ && n_ > few_variables;
  const double spare = targeted ? (regularization.primal - least_primal_) * (1 - few_variables / n_) : 0;
  regularization.primal -= spare;
  form_diagonal(regularization);
  if (targeted)
    backend_.for_each(n_, AddCappedShift{solver_.diagonal(), spare, deficit_factor, regularization.spread,
                                         curvature_deficits()});
  backend_.for_each(first_link_ + quantities_, ScaleDiagonal{solver_.diagonal(), scale_.data()});
  if (regularization.relative_primal > 0)
    backend_.for_each(n_, Shift{solver_.diagonal(), regularization.relative_primal});
  if (regularization.relative_dual > 0)
    backend_.for_each(m_, Shift{solver_.diagonal() + n_, -regularization.relative_dual});
}

KktSystem::Curvature KktSystem::factorize(Regularization regularization) {
  form_scaled_diagonal(regularization);
  // With many constraints a surplus shows only near the end, and the count of replaced pivots is wanted.
  const bool may_stop_early = m_ + quantities_ <= n_ / 10;
  // A step under a shifted Hessian is a rough one anyway.
  const bool rough = !exact_multipliers_ && regularization.primal > least_primal_;
  solver_.watch_rows(rough ? 0 : exact_multipliers_ ? first_change_ : n_);
  if (!solver_.factorize(may_stop_early ? negative_eigenvalues_ : std::numeric_limits<Index>::max()))
    return Curvature::singular;
  // Zero eigenvalues pass: dependent constraints do no harm while they are consistent, and when they are not
  // the solve fails.
  const Inertia inertia = solver_.inertia();
  if (inertia.negative > negative_eigenvalues_) return Curvature::negative;
  return inertia.negative + inertia.zero < negative_eigenvalues_ ? Curvature::singular : Curvature::positive;
}

// The matrix is held equilibrated, so the scales are taken out of the vector and of the product.
void KktSystem::sum_term_sizes(const double* x, const double* y, double* out) {
  double* in = solution_.data();
  const double* scale = scale_.data();
  const AbsoluteTerms terms{solver_.off_diagonal(), solver_.columns(), in};
  backend_.for_each(n_, Divide{in, 1, x, scale});
  backend_.for_each(2 * quantities_, Fill{in + first_change_, 0});
  if (low_rank_ > 0) {
    rows_.fold(terms, in, 1);  // the low-rank rows get |Ũ| |x|, times their scales
    const Divide unscale{in + n_ + m_, 1, in + n_ + m_, scale + n_ + m_};
    backend_.for_each(low_rank_, unscale);
    backend_.for_each(low_rank_, unscale);
  }
  backend_.for_each(m_, Divide{in + n_, 1, y, scale + n_});
  rows_.fold(terms, out, 0);
  if (nested_) backend_.for_each(n_, Multiply{in, 1, x, movable_.data()});
  backend_.for_each(n_, FinishTermSizes{out, scale, hessian_diagonal_.data(), x});
  if (nested_ && hessian_) backend_.for_each(n_, AddMagnitudes{out, nested_->multiply(*hessian_, in)});
}

double KktSystem::solve(const double* r, const double* rc, double* dv, double* dy, double target,
                        const std::function<void()>& sequel) {
  backend_.for_each(n_, PrimalRhs{rhs_.data(), r, scale_.data(), movable_.data()});
  backend_.for_each(m_, DualRhs{rhs_.data() + n_, r + n_, rc, slack_inverse_.data(), scale_.data() + n_});
  const auto recover = [&](const double* solution) {
    backend_.for_each(n_, Multiply{dv, 1, solution, scale_.data()});
    backend_.for_each(
        m_, RecoverSlackStep{dv + n_, dy, solution + n_, scale_.data() + n_, r + n_, slack_inverse_.data()});
    if (sequel) sequel();
  };
  if (sequel) return solver_.solve(rhs_.data(), solution_.data(), target, std::cref(recover));
  const double error = solver_.solve(rhs_.data(), solution_.data(), target);
  recover(solution_.data());
  return error;
}

}  // namespace thalweg
