#include "problems/patterns/evaluation_plan.hpp"

#include <algorithm>
#include <utility>

#include "core/errors.hpp"
#include "problems/patterns/pattern_placement.hpp"
#include "problems/patterns/sum_graph.hpp"

namespace thalweg {
namespace {

using Monomial = PatternModel::Monomial;
using Use = PatternModel::Use;
constexpr Index unit = GatherMap::unit;

/// Sums are renumbered as rows: the m constraints, the objective, the definitions by level, then the inner
/// sums. The columns are the n variables, then the definitions.
class Planner {
 public:
  Planner(const PatternModel& model, Index longest_expanded_sum)
      : model_(model),
        n_(model.data().variables()),
        m_(model.data().constraints()),
        inner_count_(model.sums() - m_ - 1 - model.definitions()),
        longest_expanded_sum_(longest_expanded_sum),
        degree_(model.sums(), 0),
        curved_(inner_count_, false) {}

  EvaluationPlan run() && {
    number_rows();
    lay_out_workspace();
    plan_patterns();
    for (const Monomial& monomial : model_.monomials()) {
      if (row_of_[monomial.sum] != unused) add_monomial(monomial);
    }
    const auto add_uses = [&](bool outer) {
      for (const Use& use : model_.uses()) {
        if (model_.patterns()[use.instance.pattern].outer != outer || row_of_[use.sum] == unused) continue;
        outer ? add_outer(use) : add_element(use);
      }
    };
    add_uses(false);
    plan_.inner_gradients = inner_gradients_.matrix_map(inner_count_, n_, inner_sparsity_);
    plan_.layout.inner_gradients = reserve(inner_sparsity_.column.size());
    add_uses(true);
    if (definitions_ > 0) join_definitions();
    finish_maps();
    add_outer_products();
    for (GatherMap* map : {&plan_.inner_gradients, &plan_.jacobian, &plan_.gradient, &plan_.inner_weights,
                           &plan_.hessian, &plan_.slopes, &plan_.curvature})
      map->drop_trivial_start();
    return std::move(plan_);
  }

 private:
  static constexpr Index unused = -1;

  /// A row's degree is at least `factor` times a definition's.
  struct DegreeLink {
    Index row, definition_row;
    int factor;
  };

  void number_rows() {
    row_of_.assign(model_.sums(), unused);
    if (model_.definitions() > 0) number_definitions();
    row_of_[PatternModel::objective] = m_;
    Index constraint = 0;
    Index inner = first_inner();
    for (Index sum = 1; sum < model_.sums(); ++sum) {
      if (model_.role(sum) != PatternModel::Role::definition)
        row_of_[sum] = model_.is_inner(sum) ? inner++ : constraint++;
    }
  }

  void number_definitions() {
    level_ = SumGraph(model_).level;
    const Sparsity by_level = group_by_key(level_, std::ranges::max(level_) + 1);
    for (Index level = 1; level < by_level.rows(); ++level) {
      for (const Index sum : by_level.row(level)) row_of_[sum] = m_ + 1 + definitions_++;
      plan_.definitions.stages.push_back(definitions_);
    }
  }

  Index first_inner() const { return m_ + 1 + definitions_; }

  Index reserve(std::size_t count) { return plan_.layout.reserve(count); }

  void lay_out_workspace() {
    EvaluationPlan::Layout& layout = plan_.layout;
    layout.size = unit + 1;
    layout.x = reserve(n_);
    layout.definitions = reserve(definitions_);
    layout.objective = reserve(1);
    layout.inner_values = reserve(inner_count_);
    layout.weights = reserve(first_inner());
    layout.inner_weights = reserve(inner_count_);
    layout.curvatures = reserve(inner_count_);
  }

  Index inner_number(PatternModel::Sum sum) const { return row_of_[sum] - first_inner(); }
  /// A definition that nothing needs has none, and gives a column that is merely safe to read.
  Index column_of(Index variable) const {
    return PatternModel::is_sum(variable)
               ? n_ + std::max(0, row_of_[PatternModel::sum_behind(variable)] - m_ - 1)
               : variable;
  }
  Index position_of(Index variable) const {
    return variable == Monomial::none ? unit : plan_.layout.x + column_of(variable);
  }

  std::vector<Index> positions_of(const PatternModel::Instances& set) const {
    std::vector<Index> positions = set.variables;
    for (Index& k : positions) k = set.outer ? plan_.layout.inner_values + inner_number(k) : position_of(k);
    return positions;
  }

  void plan_patterns() {
    std::vector<bool> used(model_.patterns().size(), false);
    for (const Use& use : model_.uses()) {
      if (row_of_[use.sum] != unused) used[use.instance.pattern] = true;
    }
    derivatives_.resize(used.size());
    plan_.patterns.resize(used.size());
    std::vector<Index> taped;
    for (Index number = 0; number < size_of(used); ++number) {
      const PatternModel::Instances& set = model_.patterns()[number];
      if (used[number] && !set.outer && is_sum_of_monomials(set.pattern)) {
        derivatives_[number] = differentiate(set.pattern);
      } else if (used[number]) {
        taped.push_back(number);
      }
    }
    for (std::vector<Index>& members : find_families(model_, taped, level_)) {
      PatternFamily family = differentiate_family(model_, std::move(members));
      place_family(model_, family, level_, std::bind_front(&Planner::positions_of, this), plan_);
      for (std::size_t k = 0; k < family.members.size(); ++k)
        derivatives_[family.members[k]] = std::move(family.derivatives[k]);
    }
    for (int order = 0; order < 3; ++order) {
      plan_.elements[order].finish(order == 0 ? size_of(plan_.definitions.stages) : 1);
      plan_.outer[order].finish(1);
    }
  }

  void add_value(Index row, double coefficient, Index first, Index second = unit) {
    if (row < m_) {
      constraints_.add(row, coefficient, first, second);
    } else if (row == m_) {
      objective_.add(0, coefficient, first, second);
    } else if (row < first_inner()) {
      definition_values_.add(row - m_ - 1, coefficient, first, second);
    } else {
      inner_values_.add(row - first_inner(), coefficient, first, second);
    }
  }

  void add_partial(Index row, Index column, double coefficient, Index first, Index second = unit) {
    if (row >= first_inner()) {
      inner_gradients_.add_to_entry(row - first_inner(), column, coefficient, first, second);
    } else if (row > m_ || column >= n_) {
      slopes_.add_to_entry(row, column, coefficient, first, second);
    } else if (row == m_) {
      gradient_.add(column, coefficient, first, second);
    } else {
      jacobian_.add_to_entry(row, column, coefficient, first, second);
    }
  }

  /// A mixed partial stands for two entries of a symmetric matrix, which coincide when i is j.
  void add_second_partial(Index row, Index i, Index j, bool mixed, double coefficient, Index value) {
    if (i < j) std::swap(i, j);
    (i < n_ ? hessian_ : curvature_)
        .add_to_entry(i < n_ ? i : i - n_, j, mixed && i == j ? 2 * coefficient : coefficient, value,
                      plan_.layout.weights + row);
  }

  void raise_degree(Index row, int degree) {
    degree_[row] = std::max(degree_[row], std::min(degree, beyond_quadratic));
  }

  /// For a term of this degree in its arguments.
  void note_degree(Index row, int degree, std::span<const Index> arguments) {
    raise_degree(row, degree);
    for (const Index variable : arguments) {
      if (PatternModel::is_sum(variable))
        degree_links_.push_back({row, row_of_[PatternModel::sum_behind(variable)], degree});
    }
  }

  void add_monomial(const Monomial& monomial) {
    const auto [sum, first, second, coefficient] = monomial;
    if (coefficient == 0) return;
    const Index row = row_of_[sum];
    add_value(row, coefficient, position_of(first), position_of(second));
    if (first == Monomial::none) return;
    add_partial(row, column_of(first), first == second ? 2 * coefficient : coefficient, position_of(second));
    note_degree(row, second == Monomial::none ? 1 : 2, std::array{first, second});
    if (second == Monomial::none) return;
    if (first != second) add_partial(row, column_of(second), coefficient, position_of(first));
    add_second_partial(row, column_of(first), column_of(second), true, coefficient, unit);
  }

  void add_element(const Use& use) {
    const auto [number, instance] = use.instance;
    const EvaluationPlan::PlacedPattern& placed = plan_.patterns[number];
    const DifferentiatedPattern& derivatives = derivatives_[number];
    const std::span<const Index> variables = model_.patterns()[number].variables_of(instance);
    if (placed.runs.empty()) return expand_polynomial(use, variables);

    const Index row = row_of_[use.sum];
    note_degree(row, derivatives.degree, variables);
    add_value(row, use.weight, placed.output(0, 0, instance));
    for (std::size_t k = 0; k < derivatives.gradient.size(); ++k) {
      add_partial(row, column_of(variables[derivatives.gradient[k].variable]), use.weight,
                  placed.output(1, k, instance));
    }
    for (std::size_t k = 0; k < derivatives.hessian.size(); ++k) {
      const auto& second = derivatives.hessian[k];
      add_second_partial(row, column_of(variables[second.row]), column_of(variables[second.column]),
                         second.row != second.column, use.weight, placed.output(2, k, instance));
    }
  }

  /// A quadratic's coefficients are those of its Taylor series at zero.
  void expand_polynomial(const Use& use, std::span<const Index> variables) {
    const auto& set = model_.patterns()[use.instance.pattern];
    const DifferentiatedPattern& derivatives = derivatives_[use.instance.pattern];
    if (set.pattern.parameters > 0 || expanded_pattern_ != use.instance.pattern) {
      zeros_.resize(set.pattern.variables);
      derivatives.graph.evaluate(zeros_, set.parameters_of(use.instance.number), at_zero_);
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
    const EvaluationPlan::PlacedPattern& placed = plan_.patterns[use.instance.pattern];
    const DifferentiatedPattern& derivatives = derivatives_[use.instance.pattern];
    const Index instance = use.instance.number;
    const PatternModel::Sum argument = model_.patterns()[use.instance.pattern].variables[instance];
    const Index inner = inner_number(argument);
    const Index row = row_of_[use.sum];
    raise_degree(row, derivatives.degree * degree_[row_of_[argument]]);
    add_value(row, use.weight, placed.output(0, 0, instance));
    if (derivatives.gradient.empty()) return;
    const Index slope = placed.output(1, 0, instance);
    for (Index p = inner_sparsity_.start[inner]; p < inner_sparsity_.start[inner + 1]; ++p) {
      add_partial(row, inner_sparsity_.column[p], use.weight, slope, plan_.layout.inner_gradients + p);
    }
    inner_weights_.add(inner, use.weight, slope, plan_.layout.weights + row);
    if (derivatives.hessian.empty()) return;
    inner_weights_.add(inner_count_ + inner, use.weight, placed.output(2, 0, instance),
                       plan_.layout.weights + row);
    curved_[inner] = true;
  }

  void join_definitions() {
    plan_.definitions.map = definition_values_.vector_map(definitions_);
    Sparsity slopes, curvature;
    plan_.slopes = slopes_.matrix_map(first_inner(), n_ + definitions_, slopes);
    plan_.curvature = curvature_.matrix_map(definitions_, n_ + definitions_, curvature);
    plan_.layout.slopes = reserve(slopes.column.size());
    const DefinitionGraph graph{n_, m_ + 1, slopes, plan_.layout.slopes, plan_.definitions.stages};
    plan_.sweeps =
        plan_sweeps(graph, plan_.layout.size, [&](Index function, Index variable, Index first, Index second) {
          add_partial(function, variable, 1, first, second);
        });
    plan_.layout.sweeps = reserve(plan_.sweeps.stages.back());
    plan_.definition_weights = plan_weights(graph, plan_.layout.weights);
    plan_.structure.nested = curved_part(graph, curvature, plan_.curved_slopes);

    // In this order, a definition's degree is final before it is used.
    std::ranges::sort(degree_links_, {}, &DegreeLink::definition_row);
    for (const auto& [row, definition_row, factor] : degree_links_)
      raise_degree(row, factor * degree_[definition_row]);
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
  Index definitions_ = 0;              ///< those that some function needs
  std::vector<Index> row_of_, level_;  ///< by sum
  std::vector<DegreeLink> degree_links_;
  std::vector<int> degree_;
  std::vector<bool> curved_;  ///< for each inner sum: some outer pattern of it has a second derivative
  std::vector<DifferentiatedPattern> derivatives_;
  TermList inner_values_, constraints_, objective_, inner_gradients_, jacobian_, gradient_, inner_weights_,
      hessian_, definition_values_, slopes_, curvature_;
  Sparsity inner_sparsity_;

  // The node values of the polynomial expanded last.
  Index expanded_pattern_ = -1;
  std::vector<double> zeros_, at_zero_;
};

}  // namespace

Index EvaluationPlan::Layout::reserve(std::size_t count) {
  return std::exchange(size, checked_index(size + count, "intermediate values"));
}

EvaluationPlan plan_evaluation(const PatternModel& model, Index longest_expanded_sum) {
  return Planner(model, longest_expanded_sum).run();
}

}  // namespace thalweg
