#include "problems/patterns/pattern_model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"

namespace thalweg {

PatternModel::PatternModel(std::string name) { data_.name = std::move(name); }

void PatternModel::set_parameter(const Slot& slot, double value) {
  Instances& all = patterns_[slot.instance.pattern];
  all.parameters[std::size_t{1} * all.pattern.parameters * slot.instance.number + slot.parameter] = value;
}

void PatternModel::check_variable(Index variable) const {
  if (is_sum(variable) && sum_behind(variable) < sums() && role(sum_behind(variable)) == Role::definition)
    return;
  check_range(variable, data_.variables(), "variable");
}

void PatternModel::check_factor(Sum sum, Index variable) const {
  check_variable(variable);
  if (is_sum(variable) && is_inner(sum)) throw Error("a definition cannot be part of an inner sum");
}

void PatternModel::check_sum(Sum sum) const { check_range(sum, sums(), "sum"); }

Index PatternModel::add_variable(double start, double lower, double upper, std::string name) {
  const Index index = checked_index(data_.x_start.size() + 1, "variables") - 1;
  data_.x_start.push_back(start);
  drop_huge_bounds(lower, upper);
  data_.x_lower.push_back(lower);
  data_.x_upper.push_back(upper);
  if (!data_.variable_scales.empty()) data_.variable_scales.push_back(1);
  if (!name.empty()) {
    data_.variable_names.resize(index);
    data_.variable_names.push_back(std::move(name));
  }
  return index;
}

PatternModel::Sum PatternModel::add_constraint(double lower, double upper, std::string name) {
  if (!name.empty()) {
    data_.constraint_names.resize(data_.c_lower.size());
    data_.constraint_names.push_back(std::move(name));
  }
  drop_huge_bounds(lower, upper);
  data_.c_lower.push_back(lower);
  data_.c_upper.push_back(upper);
  if (!data_.constraint_scales.empty()) data_.constraint_scales.push_back(1);
  return add_sum(Role::function);
}

PatternModel::Sum PatternModel::add_sum(Role role) {
  roles_.push_back(role);
  return checked_index(roles_.size() + 1, "constraints and sums") - 2;
}

PatternModel::Sum PatternModel::add_definition() {
  ++definitions_;
  return add_sum(Role::definition);
}

Index PatternModel::define_as(Sum inner) {
  if (identity_ < 0) {
    Pattern identity{.name = "identity", .variables = 1};
    identity.value = identity.graph.variable(0);
    identity_ = add_outer_pattern(std::move(identity));
  }
  const auto [entry, added] = defined_inner_sums_.try_emplace(inner);
  if (added) add_term(entry->second = add_definition(), add_instance(identity_, {&inner, 1}));
  return as_variable(entry->second);
}

void PatternModel::add_complement(Complement pair) {
  check_range(pair.constraint, data_.constraints(), "constraint");
  check_range(pair.variable, data_.variables(), "variable");
  complements_.push_back(pair);
}

std::vector<PatternModel::Sum> PatternModel::constraint_sums() const {
  std::vector<Sum> found;
  for (Sum sum = objective + 1; sum < sums(); ++sum) {
    if (role(sum) == Role::function) found.push_back(sum);
  }
  return found;
}

Index PatternModel::add_pattern(Pattern pattern) {
  patterns_.emplace_back().pattern = std::move(pattern);
  return size_of(patterns_) - 1;
}

Index PatternModel::add_outer_pattern(Pattern pattern) {
  if (pattern.variables != 1)
    throw Error(fmt::format("outer pattern {} must have one variable", pattern.name));
  const Index index = add_pattern(std::move(pattern));
  patterns_.back().outer = true;
  return index;
}

PatternModel::Instance PatternModel::add_instance(Index pattern, std::span<const Index> variables,
                                                  std::span<const double> parameters) {
  check_range(pattern, size_of(patterns_), "pattern");
  Instances& set = patterns_[pattern];
  if (size_of(variables) != set.pattern.variables || size_of(parameters) != set.pattern.parameters) {
    throw Error(fmt::format("pattern {} takes {} variables and {} parameters, not {} and {}",
                            set.pattern.name, set.pattern.variables, set.pattern.parameters, variables.size(),
                            parameters.size()));
  }
  if (set.outer) {
    check_sum(variables[0]);
    if (!is_inner(variables[0])) throw Error(fmt::format("pattern {} needs an inner sum", set.pattern.name));
  } else {
    for (const Index variable : variables) check_variable(variable);
  }
  set.variables.insert(set.variables.end(), variables.begin(), variables.end());
  set.parameters.insert(set.parameters.end(), parameters.begin(), parameters.end());
  return {pattern, set.count++};
}

void PatternModel::add_constant(Sum sum, double value) {
  check_sum(sum);
  if (value != 0) monomials_.push_back({sum, Monomial::none, Monomial::none, value});
}

void PatternModel::add_linear(Sum sum, Index variable, double coefficient) {
  check_sum(sum);
  check_factor(sum, variable);
  if (coefficient != 0) monomials_.push_back({sum, variable, Monomial::none, coefficient});
}

void PatternModel::add_quadratic(Sum sum, Index first, Index second, double coefficient) {
  check_sum(sum);
  check_factor(sum, first);
  check_factor(sum, second);
  if (coefficient != 0) monomials_.push_back({sum, first, second, coefficient});
}

void PatternModel::add_term(Sum sum, Instance instance, double weight) {
  check_sum(sum);
  check_range(instance.pattern, size_of(patterns_), "pattern");
  const Instances& set = patterns_[instance.pattern];
  check_range(instance.number, set.count, "instance");
  if (set.outer && is_inner(sum)) {
    throw Error(fmt::format("outer pattern {} cannot be a term of an inner sum", set.pattern.name));
  }
  if (definitions_ > 0 && is_inner(sum)) {
    for (const Index variable : set.variables_of(instance.number)) check_factor(sum, variable);
  }
  if (weight != 0) uses_.push_back({sum, instance, weight});
}

}  // namespace thalweg
