#include "algorithms/form/presolve.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <ranges>

#include "algorithms/form/row_subset.hpp"
#include "kernels/backend/array.hpp"

namespace thalweg {
namespace {

/// Numbers that differ by no more than this share are the same number, computed in two ways.
constexpr double same_share = 8 * machine_epsilon;

bool nearly_equal(double a, double b) {
  return std::isfinite(a - b) && std::abs(a - b) <= same_share * std::min(std::abs(a), std::abs(b));
}

/// Pairs each row with the first row that has the same columns, or with itself.
std::vector<Index> first_with_same_columns(const Sparsity& matrix, const std::vector<bool>& eligible) {
  std::vector<Index> first(matrix.rows()), table(std::bit_ceil(std::size_t{2} * matrix.rows() + 1), -1);
  std::iota(first.begin(), first.end(), 0);
  for (Index i = 0; i < matrix.rows(); ++i) {
    if (!eligible[i] || matrix.row(i).size() < 2) continue;
    std::uint64_t hash = 0;
    for (const Index j : matrix.row(i))
      hash = (hash + static_cast<std::uint64_t>(j) + 1) * 0x9E3779B97F4A7C15;
    std::size_t slot = (hash >> 32) & (table.size() - 1);
    while (table[slot] >= 0 && !std::ranges::equal(matrix.row(table[slot]), matrix.row(i)))
      slot = (slot + 1) & (table.size() - 1);
    if (table[slot] < 0) table[slot] = i;
    first[i] = table[slot];
  }
  return first;
}

}  // namespace

/// Finds the removals, and the bounds that they leave.
class Reducer {
 public:
  using Removal = Presolve::Removal;

  explicit Reducer(const Problem& model)
      : model_(model),
        jacobian_(model.structure().jacobian),
        linear_(model.structure().linear_rows),
        m_(jacobian_.rows()),
        free_counts_(m_),
        first_alike_(first_with_same_columns(jacobian_, linear_)) {
    const ProblemData& data = model.data();
    for (Index i = 0; i < m_; ++i) {
      for (const Index j : jacobian_.row(i)) free_counts_[i] += data.x_lower[j] != data.x_upper[j] ? 1 : 0;
      if (free_counts_[i] <= (linear_[i] ? 1 : 0)) waiting_.push_back(i);
      has_alike_ = has_alike_ || first_alike_[i] != i;
    }
  }

  /// Whether the structure alone leaves any hope, which spares most models an evaluation.
  bool has_candidates() const { return !waiting_.empty() || has_alike_; }

  void run(Backend& backend) {
    const ProblemData& model = model_.data();
    data_ = {.x_start = model.x_start,
             .x_lower = model.x_lower,
             .x_upper = model.x_upper,
             .c_lower = model.c_lower,
             .c_upper = model.c_upper,
             .maximise = model.maximise,
             .objective_scale = model.objective_scale,
             .variable_scales = model.variable_scales,
             .constraint_scales = model.constraint_scales};
    is_removed_.assign(m_, false);
    evaluate(backend);
    // The list grows as variables become fixed.
    std::size_t next = 0;
    while (next < waiting_.size()) remove_short_row(waiting_[next++]);
    if (has_alike_) remove_multiples();
  }

  /// Whether the rows may well contradict each other. The answer is then a point of least violation, in which
  /// all of them must have a say.
  bool suspects_conflict() const {
    Index equations = 0, unknowns = 0;
    for (Index i = 0; i < m_; ++i)
      equations += !is_removed_[i] && data_.c_lower[i] == data_.c_upper[i] ? 1 : 0;
    for (Index j = 0; j < data_.variables(); ++j) unknowns += is_fixed(j) ? 0 : 1;
    return found_conflict_ || equations > unknowns;
  }

  /// Whether a variable has been fixed just where a derivative by it is 0 · ∞, as that of x² |x|^0.85 is at
  /// 0. Its row would then get no true multiplier, where an iteration that only comes close finds one.
  bool hides_a_derivative(Backend& backend) {
    if (!columns_) return false;
    const Values values = evaluate_at(backend, within_bounds(data_, data_.x_start));
    const auto hidden = [&](Index j, double derivative) {
      return std::isnan(derivative) && is_fixed(j) && model_.data().x_lower[j] != model_.data().x_upper[j];
    };
    for (Index j = 0; j < data_.variables(); ++j) {
      if (hidden(j, values.gradient[j])) return true;
    }
    for (Index p = 0; p < jacobian_.entries(); ++p) {
      if (hidden(jacobian_.column[p], values.jacobian[p])) return true;
    }
    return false;
  }

  std::vector<Removal>& removals() { return removals_; }
  ProblemData& data() { return data_; }
  bool is_removed(Index i) const { return is_removed_[i]; }

 private:
  bool is_fixed(Index j) const { return data_.x_lower[j] == data_.x_upper[j]; }
  std::span<const double> coefficients(Index i) const {
    return std::span(values_).subspan(jacobian_.start[i], jacobian_.row(i).size());
  }

  struct Values {
    std::vector<double> constraints, gradient, jacobian;
  };

  Values evaluate_at(Backend& backend, const std::vector<double>& x) {
    if (!evaluator_) evaluator_ = model_.make_evaluator(backend);
    const Vector point(backend, x);
    Vector constraints(backend, m_), gradient(backend, x.size()), jacobian(backend, jacobian_.entries());
    evaluator_->values(point.data(), constraints.data());
    evaluator_->first_derivatives(gradient.data(), jacobian.data());
    return {constraints.download(), gradient.download(), jacobian.download()};
  }

  /// At the origin a linear row shows its constant. Fixed variables have their values, for the other rows.
  void evaluate(Backend& backend) {
    const Index n = data_.variables();
    std::vector<double> x(n);
    for (Index j = 0; j < n; ++j) x[j] = is_fixed(j) ? data_.x_lower[j] : 0;
    Values values = evaluate_at(backend, x);
    values_ = std::move(values.jacobian);
    constants_ = std::move(values.constraints);
    for (Index i = 0; i < m_; ++i) {
      for (Index p = jacobian_.start[i]; linear_[i] && p < jacobian_.start[i + 1]; ++p)
        constants_[i] -= values_[p] * x[jacobian_.column[p]];
    }
  }

  void remove(Removal removal) {
    const Index i = removal.row;
    removal.constant = constants_[i];
    if (linear_[i]) removal.coefficients.assign(coefficients(i).begin(), coefficients(i).end());
    is_removed_[i] = true;
    removals_.push_back(std::move(removal));
  }

  /// Where the row is offset + factor · t, narrows the bounds of t to what the row's allow. Returns false,
  /// having changed nothing, if that leaves no room.
  bool give_bounds(Removal& removal, double offset, double& lower, double& upper) {
    double least = (data_.c_lower[removal.row] - offset) / removal.factor;
    double most = (data_.c_upper[removal.row] - offset) / removal.factor;
    if (removal.factor < 0) std::swap(least, most);
    if (nearly_equal(least, upper)) least = upper;
    if (nearly_equal(most, lower)) most = lower;
    if (!(least <= upper && most >= lower && least < infinity && most > -infinity)) {
      found_conflict_ = true;
      return false;
    }
    removal.gave_lower = least > lower;
    removal.gave_upper = most < upper;
    lower = std::max(lower, least);
    upper = std::min(upper, most);
    return true;
  }

  void remove_short_row(Index i) {
    if (is_removed_[i]) return;
    Removal removal{Removal::Kind::constant, i};
    double offset = constants_[i], terms = std::abs(offset);
    for (Index p = jacobian_.start[i]; linear_[i] && p < jacobian_.start[i + 1]; ++p) {
      const Index j = jacobian_.column[p];
      if (is_fixed(j)) {
        offset += values_[p] * data_.x_lower[j];
        terms += std::abs(values_[p] * data_.x_lower[j]);
      } else if (values_[p] != 0) {
        removal = {Removal::Kind::singleton, i, j, values_[p]};
      }
    }
    if (removal.kind == Removal::Kind::constant) {
      const double slack = same_share * terms;
      if (std::isfinite(offset) && offset >= data_.c_lower[i] - slack && offset <= data_.c_upper[i] + slack)
        remove(std::move(removal));
      return;
    }
    const Index j = removal.target;
    if (!give_bounds(removal, offset, data_.x_lower[j], data_.x_upper[j])) return;
    remove(std::move(removal));
    if (is_fixed(j)) note_fixed(j);
  }

  void note_fixed(Index j) {
    if (!columns_) columns_ = transpose(jacobian_, data_.variables()).sparsity;
    for (const Index i : columns_->row(j)) {
      if (--free_counts_[i] <= 1 && linear_[i]) waiting_.push_back(i);
    }
  }

  /// Sorting rows with the same columns by their ratios of coefficients makes multiples neighbours.
  void remove_multiples() {
    const Sparsity groups = group_by_key(first_alike_, m_);
    const auto leading = [&](Index i) { return coefficients(i).front(); };
    const auto signature = [&](Index i) {
      double sum = 0, weight = 1;
      for (const double value : coefficients(i)) sum += (weight *= 1.0001) * value / leading(i);
      return sum;
    };
    const auto is_multiple = [&](Index i, Index of) {
      return std::ranges::equal(coefficients(i), coefficients(of), [&](double a, double b) {
        return nearly_equal(a / leading(i), b / leading(of));
      });
    };
    std::vector<std::pair<double, Index>> sorted;
    for (Index first = 0; first < m_; ++first) {
      if (groups.row(first).size() < 2) continue;
      sorted.clear();
      for (const Index i : groups.row(first)) {
        if (const double key = signature(i); !is_removed_[i] && std::isfinite(key))
          sorted.emplace_back(key, i);
      }
      std::ranges::sort(sorted);
      for (auto run = sorted.begin(); run != sorted.end();) {
        const auto end = std::find_if(run + 1, sorted.end(), [&](const auto& other) {
          return !is_multiple(other.second, run->second);
        });
        // The largest stays, so that the others are violated no more than it is.
        const Index kept = std::ranges::max_element(run, end, {}, [&](const auto& row) {
                             return std::abs(leading(row.second));
                           })->second;
        for (; run != end; ++run) {
          if (run->second != kept) merge(run->second, kept);
        }
      }
    }
  }

  void merge(Index i, Index kept) {
    Removal removal{Removal::Kind::multiple, i, kept, coefficients(i).front() / coefficients(kept).front()};
    const double offset = constants_[i] - removal.factor * constants_[kept];
    if (give_bounds(removal, offset, data_.c_lower[kept], data_.c_upper[kept])) remove(std::move(removal));
  }

  const Problem& model_;
  const Sparsity& jacobian_;
  const std::vector<bool>& linear_;
  Index m_;
  std::vector<Index> free_counts_, first_alike_, waiting_;
  bool has_alike_ = false, found_conflict_ = false;
  std::unique_ptr<Evaluator> evaluator_;
  std::optional<Sparsity> columns_;  ///< once a variable has been fixed
  std::vector<double> values_, constants_;
  ProblemData data_;
  std::vector<bool> is_removed_;
  std::vector<Removal> removals_;
};

Presolve::Presolve(const Problem& model, Backend& backend) : model_(model) {
  if (model.structure().linear_rows.empty()) return;
  Reducer reducer(model);
  if (!reducer.has_candidates()) return;
  reducer.run(backend);
  if (reducer.removals().empty() || reducer.suspects_conflict() || reducer.hides_a_derivative(backend))
    return;
  removals_ = std::move(reducer.removals());
  for (Index i = 0; i < model.data().constraints(); ++i) {
    if (!reducer.is_removed(i)) kept_rows_.push_back(i);
  }
  reduced_ = make_row_subset(model, std::move(reducer.data()), kept_rows_);
}

WarmStart Presolve::reduce(const WarmStart& start) const {
  if (!reduced_) return start;
  WarmStart reduced = start;
  for (const Removal& removal : removals_) {
    const double share = removal.factor * start.y[removal.row];
    if (removal.kind == Removal::Kind::multiple) reduced.y[removal.target] += share;
    if (removal.kind == Removal::Kind::singleton && !start.z.empty()) reduced.z[removal.target] += share;
  }
  for (Index row = 0; row < size_of(kept_rows_); ++row) reduced.y[row] = reduced.y[kept_rows_[row]];
  reduced.y.resize(kept_rows_.size());
  return reduced;
}

std::vector<double> Presolve::restore_constraints(std::span<const double> x, std::vector<double> rows) const {
  if (!reduced_) return rows;
  std::vector<double> values(model_.data().constraints());
  for (Index row = 0; row < size_of(kept_rows_); ++row) values[kept_rows_[row]] = rows[row];
  for (const Removal& removal : removals_) {
    const std::span<const Index> columns = model_.structure().jacobian.row(removal.row);
    double value = removal.constant;
    for (std::size_t k = 0; k < removal.coefficients.size(); ++k)
      value += removal.coefficients[k] * x[columns[k]];
    values[removal.row] = value;
  }
  return values;
}

void Presolve::restore_multipliers(WarmStart& point, std::span<const double> constraints,
                                   double sense) const {
  if (!reduced_) return;
  const ProblemData& data = model_.data();
  std::vector<double> y(data.constraints());
  for (Index row = 0; row < size_of(kept_rows_); ++row) y[kept_rows_[row]] = point.y[row];
  for (const Removal& removal : std::views::reverse(removals_)) {
    if (removal.kind == Removal::Kind::constant) continue;
    const bool singleton = removal.kind == Removal::Kind::singleton;
    const double multiplier = singleton ? point.z[removal.target] : y[removal.target];
    const bool upper = sense * multiplier > 0;
    if (!removal.gave(upper)) continue;
    // Far from its bound a multiplier is only what the barrier has left, which a small factor would magnify.
    const Index i = removal.row;
    const double bound = upper == (removal.factor > 0) ? data.c_upper[i] : data.c_lower[i];
    const double value = singleton ? point.x[removal.target] : constraints[removal.target];
    if (std::abs((bound - constraints[i]) / removal.factor) > std::max(1.0, 1e-6 * std::abs(value))) continue;

    y[i] = multiplier / removal.factor;
    if (singleton) {
      const std::span<const Index> columns = model_.structure().jacobian.row(i);
      for (std::size_t k = 0; k < columns.size(); ++k) point.z[columns[k]] -= y[i] * removal.coefficients[k];
    }
    (singleton ? point.z : y)[removal.target] = 0;
  }
  point.y = std::move(y);
}

std::optional<Index> Presolve::giver(Removal::Kind kind, Index target, bool upper) const {
  const auto last = std::find_if(removals_.rbegin(), removals_.rend(), [&](const Removal& removal) {
    return removal.kind == kind && removal.target == target && removal.gave(upper);
  });
  return last != removals_.rend() ? std::optional(last->row) : std::nullopt;
}

Index Presolve::constraint_behind_row(Index row, bool upper) const {
  return reduced_ ? giver(Removal::Kind::multiple, kept_rows_[row], upper).value_or(kept_rows_[row]) : row;
}

std::optional<Index> Presolve::constraint_behind_bound(Index variable, bool upper) const {
  return giver(Removal::Kind::singleton, variable, upper);
}

}  // namespace thalweg
