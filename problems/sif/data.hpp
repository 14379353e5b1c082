#pragma once

#include <limits>
#include <optional>
#include <string_view>
#include <vector>

#include "problems/sif/name_table.hpp"

namespace thalweg::sif {

/// An element type or a group type. A group type has one variable.
struct FunctionType {
  int line = 0;
  NameTable variables, internal_variables, parameters;
};

/// The elements, or the groups' outer functions: instances of types, with their arguments.
struct TypedInstances {
  static constexpr Index untyped = -1;
  struct Instance {
    int line = 0;
    Index type = untyped;
    std::size_t variables = 0, parameters = 0;  ///< where its own begin
  };

  NameTable type_names;
  std::vector<FunctionType> types;
  Index default_type = untyped;
  std::vector<Instance> instances;
  std::vector<Index> variables;    ///< NameTable::absent until assigned
  std::vector<double> parameters;  ///< NaN until assigned
};

/// Numbers that a section gives one by one, over a default for the rest.
class DefaultedValues {
 public:
  explicit DefaultedValues(double standard) : standard_(standard), default_(standard) {}

  double default_value() const { return default_; }
  /// Only the first `count` get it.
  void set_default(double value, Index count = std::numeric_limits<Index>::max()) {
    default_ = value;
    defaulted_ = count;
  }
  double operator[](Index k) const {
    if (k < size_of(values_) && values_[k] == values_[k]) return values_[k];
    return k < defaulted_ ? default_ : standard_;
  }
  void set(Index k, double value) {
    if (k >= size_of(values_)) values_.resize(k + 1, not_a_number);
    values_[k] = value;
  }

 private:
  double standard_, default_;
  Index defaulted_ = 0;
  std::vector<double> values_;
};

/// What the data part of a file says. A group is g(Σ weight · element + aᵀx − constant) / scale.
struct Data {
  struct Entry {
    Index row, column;
    double value;
  };

  std::string_view name;

  NameTable variable_names;
  DefaultedValues start{0}, lower{0}, upper{infinity};
  /// 1 where a bound stems from a card for the other side.
  DefaultedValues lower_is_implied{0}, upper_is_implied{0};
  Index integer_variables = 0;

  NameTable group_names;
  std::vector<char> group_kinds;  ///< N (objective), E, G or L
  DefaultedValues constants{0}, ranges{infinity}, scales{1};
  TypedInstances groups;

  NameTable element_names;
  TypedInstances elements;

  std::vector<Entry> linear;        ///< group, variable
  std::vector<Entry> combinations;  ///< group, earlier group whose linear terms it takes a multiple of
  std::vector<Entry> quadratic;     ///< variable, variable: one triangle of the objective's Hessian
  std::vector<Entry> matrix;        ///< likewise from QMATRIX, which may list both triangles
  std::vector<Entry> element_uses;  ///< group, element
};

}  // namespace thalweg::sif
