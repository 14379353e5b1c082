// In natural units the terms of a function are of similar size, and so are a variable's start and range. With
// a unit u for each variable and r for each function, the evidence is
//
//     |J_ij| u_j ≈ r_i        |constant term of row i| ≈ r_i        |start|, range or bound of x_j ≈ u_j
//     the larger of |g_j| u_j and |H_jj| u_j² ≈ r_objective.
//
// In logarithms these are linear equations, as in Curtis and Reid's scaling of a matrix (1972). They are
// fitted by sweeps of reweighted means, in which a far outlier, such as a penalty weight, pulls no harder
// than a near one. No unit exceeds its variable's range, or the distance over which the constraints curve by
// their own units.
//
// A modeller's own units are good evidence too, and a single point can mislead. So they are kept unless all
// the evidence on some variable speaks against them.

#include "algorithms/form/units.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace thalweg {
namespace {

/// A base-two logarithm. It is `unknown`, as for zero, where there is no evidence.
using Log = float;
constexpr Log unknown = -1e30F, unlimited = 1e30F;

constexpr int most_sweeps = 24;
constexpr Log settled = 0.1F;  ///< a sweep whose mean move is less ends the fit
constexpr Log outlier = 2;     ///< evidence that is further from the fit has its weight cut in proportion
constexpr Log agreeing = 4;    ///< the mean distance from the fit of evidence that agrees
/// A unit that is further than this from all its evidence is implausible. The methods cope well with less.
constexpr Log implausible = 6;
constexpr Log similar = 1.1F;  ///< as the terms of a second difference are
constexpr double majority = 0.99;
constexpr Index many_variables = 200;
constexpr Log extreme = 200;
/// Bounds that are further apart in size than this are not both meant: one stands for zero, or for infinity.
constexpr Log disparate = 10;

/// Within 0.09 of the logarithm, from the number's bits.
Log log_of(double value) {
  if (!std::isnormal(value)) return unknown;
  return static_cast<Log>(std::bit_cast<std::int64_t>(std::abs(value)) >> 40) / 4096 - 1023;
}

double value_of(Log log) { return std::exp2(static_cast<double>(log)); }

struct Interval {
  bool empty() const { return least > most; }
  void include(Log value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  Log nearest_to(Log value) const { return empty() ? value : std::clamp(value, least, most); }

  Log least = unlimited, most = unknown;
};

bool is_near_one(const Interval& span) { return std::abs(span.nearest_to(0)) <= implausible; }

/// One step towards Huber's mean of the evidence, from the current estimate.
struct Mean {
  void add(Log evidence, Log estimate) {
    const Log distance = std::abs(evidence - estimate);
    const Log weight = distance > outlier ? outlier / distance : 1;
    sum += static_cast<double>(weight * evidence);
    weights += static_cast<double>(weight);
    misfit += distance;
    ++count;
  }
  Log value_or(Log otherwise) const { return weights > 0 ? static_cast<Log>(sum / weights) : otherwise; }

  double sum = 0, weights = 0;
  Log misfit = 0;
  Index count = 0;
};

/// What a variable's own data say of its size.
Interval stated_size(double start, double lower, double upper) {
  const Log range = log_of(upper - lower);
  Log smallest = log_of(start != 0 ? start : std::min(std::abs(lower), std::abs(upper)));
  if (range == unknown) return smallest == unknown ? Interval{} : Interval{smallest, smallest};
  if (smallest == unknown || smallest > range) smallest = range;
  if (range - smallest > disparate) return {smallest, range};
  return start != 0 ? Interval{smallest, smallest} : Interval{range, range};
}

class Fit {
 public:
  Fit(const Problem& problem, const Sample& sample)
      : jacobian_(problem.structure().jacobian), entries_(jacobian_.entries()), rows_(jacobian_.rows()) {
    const ProblemData& data = problem.data();
    const std::vector<double> curvature = sample.curvature(1, std::vector<double>(rows_.size()));
    variables_.resize(data.variables());
    for (Index j = 0; j < data.variables(); ++j) {
      if (data.x_lower[j] == data.x_upper[j]) continue;
      Variable& variable = variables_[j];
      variable.size = stated_size(sample.x[j], data.x_lower[j], data.x_upper[j]);
      variable.slope = log_of(sample.gradient[j]);
      variable.curvature = log_of(curvature[j]);
      if (const Log range = log_of(data.x_upper[j] - data.x_lower[j]); range != unknown)
        variable.limit = range;
      // Slope and curvature give the distance to the objective's vertex.
      if (variable.size.empty() && variable.slope != unknown && variable.curvature != unknown)
        variable.size.include(variable.slope - variable.curvature);
    }
    for (Index i = 0; i < jacobian_.rows(); ++i) read_row(data, sample, i);
  }

  /// Fits the functions' units to the variables', and gathers what they then say of each variable.
  /// Most models need only the spans of the evidence, and so no means.
  void gather_evidence(bool with_means = true) {
    level_ = {};
    level_span_ = {};
    for (Variable& variable : variables_) {
      variable.mean = {};
      variable.span = variable.size;
      if (variable.size.empty()) continue;
      const Log size = variable.size.nearest_to(variable.unit);
      variable.mean.add(size, variable.unit);
      add_to_level(size - variable.unit);
    }
    for (Index i = 0; i < jacobian_.rows(); ++i) fit_row(i, with_means);
    if (fit_objective() < 2) return;
    for (Variable& variable : variables_) {
      if (variable.change_of_objective() == unknown) continue;
      const Log unit = std::min(objective_ - variable.slope, (objective_ - variable.curvature) / 2);
      variable.mean.add(unit, variable.unit);
      variable.span.include(unit);
    }
  }

  /// Sweeps until the units settle. Ratios spread only from neighbour to neighbour, so all units also move
  /// together, by what the absolute sizes ask for.
  void settle() {
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      Mean moves;
      for (Variable& variable : variables_) {
        if (variable.mean.weights == 0 || variable.pinned) continue;
        const Log unit = std::min(variable.mean.value_or(0) + level_.value_or(0) / 2, variable.limit);
        moves.add(unit, std::exchange(variable.unit, unit));
      }
      if (moves.misfit <= settled * static_cast<Log>(moves.count)) return;
      gather_evidence();
    }
  }

  /// Takes the curvature of the constraints, each over its unit, as evidence. It alone speaks for a row such
  /// as x² ≤ 1 at x = 0. Returns whether that lowers the limit of any unit.
  bool limit_by_curvature(const Sample& sample) {
    std::vector<double> weights;
    for (const Row& row : rows_) {
      const Log unit = std::max(row.unit, row.constant);
      weights.push_back(unit != unknown ? value_of(-unit) : 0);
    }
    const std::vector<double> curvature = sample.curvature(0, weights);
    bool lowered = false;
    for (Index j = 0; j < size_of(variables_); ++j) {
      Variable& variable = variables_[j];
      const Log limit =
          std::max(1 - log_of(curvature[j]) / 2, variable.size.empty() ? unknown : variable.size.least);
      if (limit >= variable.limit || limit > extreme) continue;
      variable.limit = limit;
      if (variable.size.empty()) variable.size = {limit, limit};
      lowered = lowered || limit < variable.unit || variable.span.empty();
    }
    return lowered;
  }

  /// Whether a unit of 1 is near some of the evidence on each variable, and on the level of them all.
  bool own_units_are_plausible() const {
    return is_near_one(level_span_) && std::ranges::all_of(variables_, is_near_one, &Variable::span);
  }

  /// A few odd variables among many are no reason to doubt the others.
  void pin_plausible_majority() {
    const auto plausible = std::ranges::count_if(variables_, is_near_one, &Variable::span);
    if (size_of(variables_) < many_variables || !is_near_one(level_span_) ||
        static_cast<double>(plausible) < majority * size_of(variables_))
      return;
    mostly_own_ = true;
    for (Variable& variable : variables_) variable.pinned = is_near_one(variable.span);
  }

  void note_own_misfit() {
    for (Variable& variable : variables_) variable.own_misfit = variable.mean.misfit;
  }

  /// Whether the evidence on the variables that have moved far now agrees, or at least much better than it
  /// did. Where terms differ by nature, as those of a Taylor series do, no units make it agree.
  bool explains_evidence() const {
    double before = 0, after = 0, count = 0;
    for (const Variable& variable : variables_) {
      if (std::abs(variable.unit) < agreeing) continue;
      before += static_cast<double>(variable.own_misfit);
      after += static_cast<double>(variable.mean.misfit);
      count += variable.mean.count;
    }
    return after <= std::max(static_cast<double>(agreeing) * count, before / 3);
  }

  void return_to_own_units() {
    for (Variable& variable : variables_) variable.unit = 0;
    for (Row& row : rows_) row.unit = unknown;
    objective_ = unknown;
    gather_evidence();
  }

  Units result(bool own) {
    Units units{.mostly_own = own || mostly_own_};
    if (!own) {
      for (Variable& variable : variables_) {
        variable.unit = std::round(std::clamp(variable.unit, -extreme, extreme));
        units.variables.push_back(value_of(variable.unit));
      }
    }
    const Index terms = fit_objective();
    if (terms > 0) units.objective_per_variable = value_of(objective_);
    units.objective = units.objective_per_variable * terms;
    return units;
  }

 private:
  struct Variable {
    Log change_of_objective() const { return std::max(slope + unit, curvature + 2 * unit); }

    Log unit = 0, limit = unlimited, own_misfit = 0;
    bool pinned = false;
    Interval size;
    Log slope = unknown, curvature = unknown;  ///< of the objective
    // Of the evidence in this sweep.
    Interval span;
    Mean mean;
  };
  struct Row {
    Log unit = unknown, constant = unknown;
  };

  void read_row(const ProblemData& data, const Sample& sample, Index i) {
    double linear = 0, terms = 0;
    for (Index p = jacobian_.start[i]; p < jacobian_.start[i + 1]; ++p) {
      const Index j = jacobian_.column[p];
      entries_[p] = data.x_lower[j] == data.x_upper[j] ? unknown : log_of(sample.jacobian[p]);
      if (entries_[p] == unknown) continue;
      linear += sample.jacobian[p] * sample.x[j];
      terms += std::abs(sample.jacobian[p] * sample.x[j]);
    }
    const double offset = sample.constraints[i] - linear;
    const Log constant = std::max(log_of(data.c_lower[i] - offset), log_of(data.c_upper[i] - offset));
    constexpr Log cancelled = 33;  // what is left below this share of the terms is rounding
    if (constant > log_of(terms) - cancelled) rows_[i].constant = constant;
  }

  void add_to_level(Log move) {
    level_.add(move, 0);
    level_span_.include(move);
  }

  void fit_row(Index i, bool with_means) {
    Row& row = rows_[i];
    const auto for_each_term = [&](const auto& visit) {
      for (Index p = jacobian_.start[i]; p < jacobian_.start[i + 1]; ++p) {
        Variable& variable = variables_[jacobian_.column[p]];
        if (entries_[p] != unknown) visit(variable, entries_[p] + variable.unit);
      }
    };
    Mean mean;
    Index terms = 0;
    Log largest = unknown, second_largest = unknown;
    const auto add = [&](Log term) {
      second_largest = std::max(second_largest, std::min(largest, term));
      largest = std::max(largest, term);
      mean.add(term, row.unit != unknown ? row.unit : term);
      ++terms;
    };
    for_each_term([&](const Variable& /*variable*/, Log term) { add(term); });
    if (row.constant != unknown) add(row.constant);
    if (terms < 2) return;
    row.unit = mean.value_or(0);
    if (row.constant != unknown) add_to_level(row.constant - row.unit);
    // A variable's own term is part of the mean, so the other terms lie this much further from it.
    const Log others = static_cast<Log>(terms) / static_cast<Log>(terms - 1);
    for_each_term([&](Variable& variable, Log term) {
      if (with_means) variable.mean.add(variable.unit + row.unit - term, variable.unit);
      variable.span.include(variable.unit + others * (row.unit - term));
      // Two large terms of about one size may cancel, as in a difference, and then the rest says nothing
      // against their size.
      if (term >= second_largest && largest - second_largest <= similar) variable.span.include(variable.unit);
    });
  }

  /// Returns the number of variables that change it.
  Index fit_objective() {
    Index terms = 0;
    for (int pass = objective_ != unknown ? 1 : 0; pass < 2; ++pass) {
      Mean mean;
      terms = 0;
      for (const Variable& variable : variables_) {
        const Log change = variable.change_of_objective();
        if (change == unknown) continue;
        mean.add(change, pass == 0 ? change : objective_);
        ++terms;
      }
      objective_ = mean.value_or(unknown);
    }
    return terms;
  }

  const Sparsity& jacobian_;
  std::vector<Log> entries_;
  std::vector<Row> rows_;
  std::vector<Variable> variables_;
  bool mostly_own_ = false;
  Log objective_ = unknown;
  // By how much the absolute sizes exceed the fit.
  Mean level_;
  Interval level_span_;
};

}  // namespace

std::vector<double> stated_units(const ProblemData& data) {
  std::vector<double> units(data.variables(), 1);
  for (Index j = 0; j < data.variables(); ++j) {
    const Interval size = stated_size(data.x_start[j], data.x_lower[j], data.x_upper[j]);
    if (!is_near_one(size))
      units[j] = value_of(std::round(std::clamp(size.nearest_to(0), -extreme, extreme)));
  }
  return units;
}

Units estimate_units(const Problem& problem, const Sample& sample) {
  Fit fit(problem, sample);
  fit.gather_evidence(false);
  if (fit.own_units_are_plausible()) return fit.result(true);
  fit.return_to_own_units();
  fit.pin_plausible_majority();
  fit.note_own_misfit();
  fit.settle();
  if (!problem.structure().linear_constraints && fit.limit_by_curvature(sample)) {
    fit.return_to_own_units();
    if (fit.own_units_are_plausible()) return fit.result(true);
    fit.settle();
  }
  if (fit.explains_evidence()) return fit.result(false);
  fit.return_to_own_units();
  return fit.result(true);
}

}  // namespace thalweg
