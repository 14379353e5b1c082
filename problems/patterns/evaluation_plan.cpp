#include "problems/patterns/evaluation_plan.hpp"

#include <algorithm>
#include <utility>

#include "core/errors.hpp"

namespace thalweg {
namespace {

using Monomial = PatternModel::Monomial;
using Use = PatternModel::Use;
constexpr Index unit = GatherMap::unit;

/// A pattern's derivatives and where their values go: output k of instance i is at first + k · stride + i.
struct PlannedPattern {
  DifferentiatedPattern derivatives;
  Index stride = 0;
  std::array<Index, 3> first_output{};

  Index output(int order, std::size_t k, Index instance) const {
    return first_output[order] + static_cast<Index>(k) * stride + instance;
  }
};

/// Sums are renumbered as rows: the m constraints, the objective, then the inner sums.
class Planner {
 public:
  Planner(const PatternModel& model, Index longest_expanded_sum)
      : model_(model),
        n_(model.data().variables()),
        m_(model.data().constraints()),
        inner_count_(model.sums() - m_ - 1),
        longest_expanded_sum_(longest_expanded_sum),
        degree_(model.sums(), 0),
        curved_(inner_count_, false) {}

  EvaluationPlan run() && {
    number_rows();
    lay_out_workspace();
    for (const auto& set : model_.patterns()) patterns_.push_back(plan_pattern(set));
    for (const Monomial& monomial : model_.monomials()) add_monomial(monomial);
    for (const Use& use : model_.uses()) {
      if (!model_.patterns()[use.instance.pattern].outer) add_element(use);
    }
    plan_.inner_gradients = inner_gradients_.matrix_map(inner_count_, n_, inner_sparsity_);
    plan_.layout.inner_gradients = reserve(inner_sparsity_.column.size());
    for (const Use& use : model_.uses()) {
      if (model_.patterns()[use.instance.pattern].outer) add_outer(use);
    }
    finish_maps();
    add_outer_products();
    for (GatherMap* map :
         {&plan_.inner_gradients, &plan_.jacobian, &plan_.gradient, &plan_.inner_weights, &plan_.hessian})
      map->drop_trivial_start();
    return std::move(plan_);
  }

 private:
  void number_rows() {
    row_of_.assign(model_.sums(), m_);
    Index constraint = 0;
    Index inner = m_ + 1;
    for (Index sum = 1; sum < model_.sums(); ++sum)
      row_of_[sum] = model_.is_inner(sum) ? inner++ : constraint++;
  }

  Index reserve(std::size_t count) {
    const Index first = plan_.layout.size;
    plan_.layout.size = checked_index(first + count, "intermediate values");
    return first;
  }

  void lay_out_workspace() {
    EvaluationPlan::Layout& layout = plan_.layout;
    layout.size = unit + 1;
    layout.x = reserve(n_);
    layout.objective = reserve(1);
    layout.inner_values = reserve(inner_count_);
    layout.weights = reserve(model_.sums());
    layout.curvatures = reserve(inner_count_);
  }

  Index inner_number(PatternModel::Sum sum) const { return row_of_[sum] - m_ - 1; }
  Index position_of(Index variable) const {
    return variable == Monomial::none ? unit : plan_.layout.x + variable;
  }

  PlannedPattern plan_pattern(const PatternModel::Instances& set) {
    Tapes::Placement& placement = plan_.placements.emplace_back();
    if (set.count == 0) return {};
    PlannedPattern planned{differentiate(set.pattern)};
    const DifferentiatedPattern& derivatives = planned.derivatives;
    if (derivatives.monomials && !set.outer) return planned;

    std::vector<Index> positions = set.variables;
    for (Index& k : positions) k = set.outer ? plan_.layout.inner_values + inner_number(k) : position_of(k);
    placement = plan_.tapes.place(set.count, positions, set.parameters);
    planned.stride = placement.stride;
    std::array<std::vector<NodeId>, 3> roots{{{derivatives.value}}};
    for (const auto& first : derivatives.gradient) roots[1].push_back(first.node);
    for (const auto& second : derivatives.hessian) roots[2].push_back(second.node);
    reserve(-plan_.layout.size & (simd_lanes - 1));  // aligns the outputs
    for (int order = 0; order < 3; ++order) {
      planned.first_output[order] = reserve(roots[order].size() * placement.stride);
      plan_.tapes.schedule((set.outer ? plan_.outer : plan_.elements)[order], derivatives.graph, roots[order],
                           placement, planned.first_output[order]);
    }
    return planned;
  }

  void add_value(Index row, double coefficient, Index first, Index second = unit) {
    if (row < m_) {
      constraints_.add(row, coefficient, first, second);
    } else if (row == m_) {
      objective_.add(0, coefficient, first, second);
    } else {
      inner_values_.add(row - m_ - 1, coefficient, first, second);
    }
  }

  void add_partial(Index row, Index variable, double coefficient, Index first, Index second = unit) {
    if (row < m_) {
      jacobian_.add_to_entry(row, variable, coefficient, first, second);
    } else if (row == m_) {
      gradient_.add(variable, coefficient, first, second);
    } else {
      inner_gradients_.add_to_entry(row - m_ - 1, variable, coefficient, first, second);
    }
  }

  /// A mixed partial stands for two entries of a symmetric matrix, which coincide when i is j.
  void add_second_partial(Index row, Index i, Index j, bool mixed, double coefficient, Index value) {
    hessian_.add_to_entry(std::max(i, j), std::min(i, j), mixed && i == j ? 2 * coefficient : coefficient,
                          value, plan_.layout.weights + row);
  }

  void raise_degree(Index row, int degree) { degree_[row] = std::max(degree_[row], degree); }

  void add_monomial(const Monomial& monomial) {
    const auto [sum, first, second, coefficient] = monomial;
    if (coefficient == 0) return;
    const Index row = row_of_[sum];
    add_value(row, coefficient, position_of(first), position_of(second));
    if (first == Monomial::none) return;
    add_partial(row, first, first == second ? 2 * coefficient : coefficient, position_of(second));
    raise_degree(row, second == Monomial::none ? 1 : 2);
    if (second == Monomial::none) return;
    if (first != second) add_partial(row, second, coefficient, position_of(first));
    add_second_partial(row, first, second, true, coefficient, unit);
  }

  void add_element(const Use& use) {
    const auto& set = model_.patterns()[use.instance.pattern];
    const PlannedPattern& planned = patterns_[use.instance.pattern];
    const DifferentiatedPattern& derivatives = planned.derivatives;
    const Index instance = use.instance.number;
    const Index* variables = set.variables.data() + std::int64_t{instance} * set.pattern.variables;
    if (derivatives.monomials) return expand_polynomial(use, variables);

    const Index row = row_of_[use.sum];
    raise_degree(row, derivatives.degree);
    add_value(row, use.weight, planned.output(0, 0, instance));
    for (std::size_t k = 0; k < derivatives.gradient.size(); ++k) {
      add_partial(row, variables[derivatives.gradient[k].variable], use.weight,
                  planned.output(1, k, instance));
    }
    for (std::size_t k = 0; k < derivatives.hessian.size(); ++k) {
      const auto& second = derivatives.hessian[k];
      add_second_partial(row, variables[second.row], variables[second.column], second.row != second.column,
                         use.weight, planned.output(2, k, instance));
    }
  }

  /// A quadratic's coefficients are those of its Taylor series at zero.
  void expand_polynomial(const Use& use, const Index* variables) {
    const auto& set = model_.patterns()[use.instance.pattern];
    const DifferentiatedPattern& derivatives = patterns_[use.instance.pattern].derivatives;
    const std::size_t count = set.pattern.parameters;
    if (count > 0 || expanded_pattern_ != use.instance.pattern) {
      zeros_.resize(set.pattern.variables);
      derivatives.graph.evaluate(
          zeros_, std::span(set.parameters).subspan(use.instance.number * count, count), at_zero_);
      expanded_pattern_ = use.instance.pattern;
    }
    add_monomial({use.sum, Monomial::none, Monomial::none, use.weight * at_zero_[derivatives.value]});
    for (const auto& [variable, node] : derivatives.gradient) {
      add_monomial({use.sum, variables[variable], Monomial::none, use.weight * at_zero_[node]});
    }
    for (const auto& [i, j, node] : derivatives.hessian) {
      add_monomial({use.sum, variables[i], variables[j], use.weight * at_zero_[node] * (i == j ? 0.5 : 1)});
    }
  }

  void add_outer(const Use& use) {
    const PlannedPattern& planned = patterns_[use.instance.pattern];
    const Index instance = use.instance.number;
    const PatternModel::Sum argument = model_.patterns()[use.instance.pattern].variables[instance];
    const Index inner = inner_number(argument);
    const Index row = row_of_[use.sum];
    const int degree = planned.derivatives.degree * degree_[row_of_[argument]];
    raise_degree(row, std::min(degree, beyond_quadratic));
    add_value(row, use.weight, planned.output(0, 0, instance));
    if (planned.derivatives.gradient.empty()) return;
    const Index slope = planned.output(1, 0, instance);
    for (Index p = inner_sparsity_.start[inner]; p < inner_sparsity_.start[inner + 1]; ++p) {
      add_partial(row, inner_sparsity_.column[p], use.weight, slope, plan_.layout.inner_gradients + p);
    }
    inner_weights_.add(inner, use.weight, slope, plan_.layout.weights + row);
    if (planned.derivatives.hessian.empty()) return;
    inner_weights_.add(inner_count_ + inner, use.weight, planned.output(2, 0, instance),
                       plan_.layout.weights + row);
    curved_[inner] = true;
  }

  void finish_maps() {
    DerivativeStructure& structure = plan_.structure;
    plan_.inner_values = inner_values_.vector_map(inner_count_);
    plan_.constraints = constraints_.vector_map(m_);
    plan_.objective = objective_.vector_map(1);
    plan_.jacobian = jacobian_.matrix_map(m_, n_, structure.jacobian);
    plan_.gradient = gradient_.vector_map(n_);
    plan_.inner_weights = inner_weights_.vector_map(2 * inner_count_);
    plan_.hessian = hessian_.matrix_map(n_, n_, structure.hessian);
    for (Index i = 0; i < m_; ++i) structure.linear_rows.push_back(degree_[i] <= 1);
    structure.linear_constraints = std::ranges::count(structure.linear_rows, false) == 0;
    structure.quadratic_objective = degree_[m_] <= 2;
  }

  void add_outer_products() {
    std::vector<Index> run_rows;
    std::vector<OuterProductRun> runs;
    const Index base = plan_.layout.inner_gradients;
    plan_.dense_products = find_dense_products(inner_sparsity_, curved_, n_);
    for (DenseProduct& product : plan_.dense_products) {
      for (const Index inner : product.sums) {
        curved_[inner] = false;  // as far as the loop below is concerned
        product.weights.push_back(plan_.layout.curvatures + inner);
      }
    }
    for (Index inner = 0; inner < inner_count_; ++inner) {
      if (!curved_[inner]) continue;
      const Index first = inner_sparsity_.start[inner];
      const Index end = inner_sparsity_.start[inner + 1];
      const bool expand = end - first <= longest_expanded_sum_;
      for (Index p = first; p < end; ++p) {
        (expand ? run_rows : plan_.structure.low_rank.column).push_back(inner_sparsity_.column[p]);
        if (expand) {
          runs.push_back({base + first, base + p, plan_.layout.curvatures + inner, 0});
        } else {
          plan_.low_rank_values.push_back(base + p);
        }
      }
      if (expand) continue;
      plan_.structure.low_rank.end_row();
      plan_.low_rank_weights.push_back(plan_.layout.curvatures + inner);
    }
    if (runs.empty() && plan_.dense_products.empty()) return;
    Sparsity by_row = group_by_key(run_rows, n_);
    plan_.run_start = std::move(by_row.start);
    for (const Index r : by_row.column) plan_.runs.push_back(runs[r]);
    widen_hessian();
    for (DenseProduct& product : plan_.dense_products) aim_at_hessian(plan_.structure.hessian, product);
  }

  std::span<const Index> columns_of(const OuterProductRun& run) const {
    const Index* columns = inner_sparsity_.column.data();
    return {columns + (run.first - plan_.layout.inner_gradients),
            static_cast<std::size_t>(run.own - run.first + 1)};
  }

  /// Adds the entries that the runs and the dense products need to the Hessian, and tells the runs where they
  /// are.
  void widen_hessian() {
    const Sparsity narrow = std::exchange(plan_.structure.hessian, {});
    const std::vector<Index> narrow_terms = std::exchange(plan_.hessian.start, {0});
    Sparsity& wide = plan_.structure.hessian;
    std::vector<Index> position(n_, -1);  // a position before the current row's means "absent"
    std::vector<std::span<const Index>> dense_columns(plan_.dense_products.empty() ? 0 : n_);
    for (const DenseProduct& product : plan_.dense_products) {
      for (std::size_t k = 0; k < product.variables.size(); ++k)
        dense_columns[product.variables[k]] = std::span(product.variables).first(k + 1);
    }
    for (Index row = 0; row < n_; ++row) {
      const Index first = wide.entries();
      const auto include = [&](std::span<const Index> columns) {
        for (const Index column : columns) {
          if (position[column] >= first) continue;
          position[column] = first;
          wide.column.push_back(column);
        }
      };
      const std::span runs(plan_.runs.data() + plan_.run_start[row],
                           plan_.runs.data() + plan_.run_start[row + 1]);
      if (!dense_columns.empty()) include(dense_columns[row]);
      include(narrow.row(row));
      for (const OuterProductRun& run : runs) include(columns_of(run));
      std::sort(wide.column.begin() + first, wide.column.end());
      wide.end_row();

      Index next = narrow.start[row];
      for (Index p = first; p < wide.entries(); ++p) {
        position[wide.column[p]] = p;
        if (next < narrow.start[row + 1] && narrow.column[next] == wide.column[p]) ++next;
        plan_.hessian.start.push_back(narrow_terms[next]);
      }
      for (OuterProductRun& run : runs) {
        run.targets = checked_index(plan_.run_targets.size(), "Hessian terms");
        for (const Index column : columns_of(run)) plan_.run_targets.push_back(position[column]);
      }
    }
  }

  const PatternModel& model_;
  const Index n_, m_, inner_count_, longest_expanded_sum_;
  EvaluationPlan plan_;
  std::vector<Index> row_of_;
  std::vector<int> degree_;
  std::vector<bool> curved_;  ///< for each inner sum: some outer pattern of it has a second derivative
  std::vector<PlannedPattern> patterns_;
  TermList inner_values_, constraints_, objective_, inner_gradients_, jacobian_, gradient_, inner_weights_,
      hessian_;
  Sparsity inner_sparsity_;

  // The node values of the polynomial expanded last.
  Index expanded_pattern_ = -1;
  std::vector<double> zeros_, at_zero_;
};

}  // namespace

EvaluationPlan plan_evaluation(const PatternModel& model, Index longest_expanded_sum) {
  return Planner(model, longest_expanded_sum).run();
}

}  // namespace thalweg
