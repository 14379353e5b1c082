#pragma once

#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/problem.hpp"
#include "problems/patterns/pattern.hpp"

namespace thalweg {

/// A model under construction. The objective and each constraint is a sum
///
///     constant + Σ a · xⱼ + Σ q · xⱼ xₖ + Σ weight · element(x; p) + Σ weight · g(inner sum; p),
///
/// where an element is an instance of a pattern, g is a pattern of one variable, and an inner sum has the
/// same form without the last part. These are SIF's elements and groups.
///
/// A *definition* is a further sum whose value may stand wherever a variable may, except in an inner sum. So
/// an expression that is long or shared is stated once.
class PatternModel {
 public:
  /// The objective, a constraint or an inner sum.
  using Sum = Index;
  static constexpr Sum objective = 0;
  enum class Role : std::uint8_t { function, inner, definition };

  // As a variable, a sum has a number below Monomial::none.
  static Index as_variable(Sum sum) { return -2 - sum; }
  static Sum sum_behind(Index variable) { return -2 - variable; }
  static bool is_sum(Index variable) { return variable < Monomial::none; }

  struct Instance {
    Index pattern, number;
  };
  /// One parameter of one instance.
  struct Slot {
    Instance instance;
    Index parameter;
  };
  struct Instances {
    Pattern pattern;
    bool outer = false;  ///< its one variable is an inner sum
    Index count = 0;
    std::vector<Index> variables;    ///< pattern.variables for each instance
    std::vector<double> parameters;  ///< pattern.parameters for each instance
    /// Of an adjustable pattern: which of the model's parameters each of those follows.
    std::vector<Index> sources;
    static constexpr Index constant = -1;

    std::span<const Index> variables_of(std::size_t number) const {
      return std::span(variables).subspan(number * pattern.variables, pattern.variables);
    }
    std::span<const double> parameters_of(std::size_t number) const {
      return std::span(parameters).subspan(number * pattern.parameters, pattern.parameters);
    }
    /// Variable k of an instance, with an inner sum as a variable too.
    Index argument(Index number, Index k) const {
      return outer ? as_variable(variables[number]) : variables_of(number)[k];
    }
  };
  /// coefficient · x[first] · x[second], where a factor of `none` is left out.
  struct Monomial {
    static constexpr Index none = -1;
    Sum sum;
    Index first, second;
    double coefficient;
  };
  struct Use {
    Sum sum;
    Instance instance;
    double weight;
  };

  explicit PatternModel(std::string name = {});

  Index add_variable(double start, double lower, double upper, std::string name = {});
  Sum add_constraint(double lower, double upper, std::string name = {});
  Sum add_inner_sum() { return add_sum(Role::inner); }
  /// Definitions may use each other in any order, but not in a circle.
  Sum add_definition();
  /// A definition with the value of an inner sum, as a variable. So it can share a pattern with other
  /// variables.
  Index define_as(Sum inner);
  /// Makes a constraint complementary to a variable. It should have no bounds of its own.
  void add_complement(Complement pair);

  Index add_pattern(Pattern pattern);
  /// A pattern of one variable, to be applied to inner sums.
  Index add_outer_pattern(Pattern pattern);
  /// For an outer pattern, `variables` holds the inner sum.
  Instance add_instance(Index pattern, std::span<const Index> variables,
                        std::span<const double> parameters = {});

  void add_constant(Sum sum, double value);
  void add_linear(Sum sum, Index variable, double coefficient);
  void add_quadratic(Sum sum, Index first, Index second, double coefficient);
  void add_term(Sum sum, Instance instance, double weight = 1);

  // These remove what they return.
  std::vector<Use> take_uses() { return std::exchange(uses_, {}); }
  std::vector<Complement> take_complements() { return std::exchange(complements_, {}); }

  void set_parameter(const Slot& slot, double value);

  /// The values may be changed, but not the numbers of variables and constraints.
  ProblemData& data() { return data_; }
  /// For a caller that fills in a pattern's expression once it knows the instances.
  Instances& pattern(Index number) { return patterns_[number]; }
  const ProblemData& data() const { return data_; }
  const std::vector<Instances>& patterns() const { return patterns_; }
  const std::vector<Monomial>& monomials() const { return monomials_; }
  const std::vector<Use>& uses() const { return uses_; }
  const std::vector<Complement>& complements() const { return complements_; }
  Index sums() const { return size_of(roles_); }
  Index definitions() const { return definitions_; }
  Role role(Sum sum) const { return roles_[sum]; }
  bool is_inner(Sum sum) const { return roles_[sum] == Role::inner; }
  /// The sum of each constraint.
  std::vector<Sum> constraint_sums() const;

 private:
  Sum add_sum(Role role);
  void check_variable(Index variable) const;
  void check_factor(Sum sum, Index variable) const;
  void check_sum(Sum sum) const;

  ProblemData data_;
  std::vector<Role> roles_{Role::function};
  Index definitions_ = 0, identity_ = -1;
  std::map<Sum, Sum> defined_inner_sums_;
  std::vector<Complement> complements_;
  std::vector<Instances> patterns_;
  std::vector<Monomial> monomials_;
  std::vector<Use> uses_;
};

}  // namespace thalweg
