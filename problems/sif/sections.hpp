#pragma once

#include <optional>

#include "problems/sif/data.hpp"
#include "problems/sif/parameters.hpp"

namespace thalweg::sif {

/// Gives the cards of each section of the data part their meaning.
class Sections {
 public:
  Sections(Data& data, Parameters& parameters) : data_(data), parameters_(parameters) {}

  static bool has_array_names(std::string_view code) {
    return code.starts_with('X') || code.starts_with('Z');
  }

  /// Starts the section that an indicator card names.
  void open(const Card& indicator);
  void read(Statement& statement) { (this->*reader_)(statement); }

  /// What a card of the current section adds to the model.
  struct Yield {
    std::string_view named;  ///< what field 2 names, if a new name there makes a new one
    std::string_view terms;
    int count = 0;  ///< of those terms
  };
  Yield yield_of(const Statement& s) const;

 private:
  void read_preamble(Statement& s);
  void read_variables(Statement& s);
  void read_groups(Statement& s);
  void read_constants(Statement& s);
  void read_ranges(Statement& s);
  void read_bounds(Statement& s);
  void read_start(Statement& s);
  void read_quadratic(Statement& s);
  void read_element_types(Statement& s);
  void read_element_uses(Statement& s);
  void read_group_types(Statement& s);
  void read_group_uses(Statement& s);
  void read_objective_bound(Statement& s);

  template <class Action>
  void for_each_pair(Statement& s, const Action& action);
  [[noreturn]] void unknown_code(const Statement& s) const;
  bool in_first_vector(const Statement& s);
  Index find(const NameTable& table, const Name& name, const Statement& s, std::string_view what);
  Index add(NameTable& table, const Name& name, const Statement& s, std::string_view what);
  void combine_groups(Statement& s, Index group);
  void read_group_values(Statement& s, DefaultedValues& values);
  void set_type(TypedInstances& set, Index instance, Index type, const Statement& s);
  const FunctionType& type_of(TypedInstances& set, Index instance, const Statement& s);
  void set_parameters(TypedInstances& set, Index instance, Statement& s);

  Data& data_;
  Parameters& parameters_;
  void (Sections::*reader_)(Statement&) = &Sections::read_preamble;
  std::string_view section_ = "NAME";
  std::optional<std::string_view> vector_name_;
};

}  // namespace thalweg::sif
