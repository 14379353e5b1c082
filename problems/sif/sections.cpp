#include "problems/sif/sections.hpp"

#include <cmath>

#include "problems/sif/limits.hpp"

namespace thalweg::sif {
namespace {

constexpr std::string_view default_marker = "'DEFAULT'";
constexpr std::string_view scale_marker = "'SCALE'";

/// Field 1 without the X or Z that marks array names.
std::string_view plain_code(const Statement& s) {
  return Sections::has_array_names(s.code) ? s.code.substr(1) : s.code;
}

void append(std::vector<Data::Entry>& entries, const Data::Entry& entry, const Statement& s) {
  if (entries.size() == limits::terms) fail(s.card.line, "more than {} terms", limits::terms);
  if (!std::isfinite(entry.value)) fail(s.card.line, "the coefficient is infinite");
  entries.push_back(entry);
}

/// Declares the names in fields 3 and 5 as variables or parameters of the type in field 2.
void declare(TypedInstances& set, NameTable FunctionType::* list, const Statement& s) {
  if (s.second.empty()) fail(s.card.line, "field 2 should name a type");
  if (!set.variables.empty() || !set.parameters.empty())
    fail(s.card.line, "types must be declared before their uses");
  const Index type = set.type_names.add(s.second.stem);
  if (type == size_of(set.types)) set.types.emplace_back().line = s.card.line;
  NameTable& names = set.types[type].*list;
  for (const Name* name : {&s.third, &s.fifth}) {
    if (name->empty()) continue;
    if (names.find(name->stem) != NameTable::absent) fail(s.card.line, "'{}' is declared twice", name->stem);
    names.add(name->stem);
  }
}

}  // namespace

void Sections::open(const Card& indicator) {
  using S = Sections;
  static constexpr std::pair<std::string_view, void (S::*)(Statement&)> sections[] = {
      {"VARIABLES", &S::read_variables},
      {"COLUMNS", &S::read_variables},
      {"GROUPS", &S::read_groups},
      {"ROWS", &S::read_groups},
      {"CONSTRAINTS", &S::read_groups},
      {"CONSTANTS", &S::read_constants},
      {"RHS", &S::read_constants},
      {"RHS'", &S::read_constants},
      {"RANGES", &S::read_ranges},
      {"BOUNDS", &S::read_bounds},
      {"START POINT", &S::read_start},
      {"QUADRATIC", &S::read_quadratic},
      {"HESSIAN", &S::read_quadratic},
      {"QUADS", &S::read_quadratic},
      {"QUADOBJ", &S::read_quadratic},
      {"QSECTION", &S::read_quadratic},
      {"QMATRIX", &S::read_quadratic},
      {"ELEMENT TYPE", &S::read_element_types},
      {"ELEMENT USES", &S::read_element_uses},
      {"GROUP TYPE", &S::read_group_types},
      {"GROUP USES", &S::read_group_uses},
      {"OBJECT BOUND", &S::read_objective_bound}};
  section_ = indicator.keyword();
  vector_name_.reset();
  for (const auto& [keyword, reader] : sections) {
    // Only the first 12 columns of an indicator card count.
    if (keyword != section_.substr(0, 12)) continue;
    reader_ = reader;
    return;
  }
  if (section_ == "FREE FORMAT") fail(indicator.line, "free format is not supported: use fixed columns");
  if (section_ != "FIXED FORMAT") fail(indicator.line, "unknown section '{}'", section_);
}

Sections::Yield Sections::yield_of(const Statement& s) const {
  const auto is_term = [](const Name& name) { return !name.empty() && !name.stem.starts_with('\''); };
  const int pairs = (is_term(s.third) ? 1 : 0) + (is_term(s.fifth) && !s.code.starts_with('Z') ? 1 : 0);
  if (reader_ == &Sections::read_variables) return {"variables", "linear terms", pairs};
  if (reader_ == &Sections::read_groups) return {"groups", "linear terms", pairs};
  if (reader_ == &Sections::read_quadratic) return {{}, "quadratic terms", pairs};
  if (reader_ == &Sections::read_element_uses) return {"elements", {}, 0};
  if (reader_ == &Sections::read_group_uses && plain_code(s) == "E") return {{}, "element uses", pairs};
  return {};
}

void Sections::unknown_code(const Statement& s) const {
  fail(s.card.line, "'{}' in field 1 means nothing in the {} section", s.code, section_);
}

/// Calls action(name, value) for fields 3 and 4, then 5 and 6. On a Z card field 5 names the one value.
template <class Action>
void Sections::for_each_pair(Statement& s, const Action& action) {
  if (s.code.starts_with('Z')) {
    if (!s.third.empty()) action(s.third, parameters_.real(s, 5));
    return;
  }
  if (!s.third.empty()) action(s.third, s.number(4));
  if (!s.fifth.empty()) action(s.fifth, s.number(6));
}

/// A section may give several named vectors, such as a start and a known solution. The first one counts.
bool Sections::in_first_vector(const Statement& s) {
  if (!vector_name_) vector_name_ = s.second.stem;
  return s.second.stem == *vector_name_;
}

Index Sections::find(const NameTable& table, const Name& name, const Statement& s, std::string_view what) {
  const std::string_view expanded = parameters_.expand(name, s.card.line);
  const Index number = table.find_on_card(expanded);
  if (number == NameTable::absent) fail(s.card.line, "unknown {} '{}'", what, expanded);
  return number;
}

Index Sections::add(NameTable& table, const Name& name, const Statement& s, std::string_view what) {
  if (name.empty()) fail(s.card.line, "the name of the {} is missing", what);
  if (table.size() == limits::names) fail(s.card.line, "more than {} {}s", limits::names, what);
  return table.add(parameters_.expand(name, s.card.line));
}

void Sections::read_preamble(Statement& s) {
  // Some files carry free text here, or an R card that lacks its second letter. CUTEst passes over both.
  if (!s.code.empty() && s.code != "R") unknown_code(s);
}

void Sections::read_variables(Statement& s) {
  if (!s.code.empty() && !has_array_names(s.code)) unknown_code(s);
  const Index variable = add(data_.variable_names, s.second, s, "variable");
  const auto marked = [&](std::string_view quoted) {
    const std::string_view bare = quoted.substr(1, quoted.size() - 2);
    return s.third.is(quoted) || (s.third.is(bare) && data_.group_names.find(bare) == NameTable::absent);
  };
  if (marked("'INTEGER'") || marked("'ZERO-ONE'")) {
    ++data_.integer_variables;
    if (marked("'ZERO-ONE'")) data_.upper.set(variable, 1);
    return;
  }
  for_each_pair(s, [&](const Name& name, double value) {
    // A variable's scale is a hint to solvers, and leaves the problem as it is.
    if (!name.is(scale_marker))
      append(data_.linear, {find(data_.group_names, name, s, "group"), variable, value}, s);
  });
}

void Sections::read_groups(Statement& s) {
  const bool combination = s.code.starts_with('D');
  const std::string_view kind = combination ? s.code.substr(1) : plain_code(s);
  if (kind != "N" && kind != "E" && kind != "G" && kind != "L") unknown_code(s);
  const Index group = add(data_.group_names, s.second, s, "group");
  if (group == size_of(data_.group_kinds)) {
    data_.group_kinds.push_back(kind.front());
    data_.groups.instances.push_back({s.card.line});
  }
  if (combination) return combine_groups(s, group);
  for_each_pair(s, [&](const Name& name, double value) {
    if (name.is(scale_marker)) {
      if (value == 0) fail(s.card.line, "a group's scale cannot be zero");
      data_.scales.set(group, value);
    } else {
      append(data_.linear, {group, find(data_.variable_names, name, s, "variable"), value}, s);
    }
  });
}

void Sections::combine_groups(Statement& s, Index group) {
  for_each_pair(s, [&](const Name& name, double factor) {
    append(data_.combinations, {group, find(data_.group_names, name, s, "group"), factor}, s);
    if (data_.combinations.back().column >= group) fail(s.card.line, "a D card combines earlier groups only");
  });
}

void Sections::read_group_values(Statement& s, DefaultedValues& values) {
  if (!s.code.empty() && !has_array_names(s.code)) unknown_code(s);
  if (!in_first_vector(s)) return;
  for_each_pair(s, [&](const Name& name, double value) {
    if (name.is(default_marker)) {
      values.set_default(value);
    } else {
      values.set(find(data_.group_names, name, s, "group"), value);
    }
  });
}

void Sections::read_constants(Statement& s) { read_group_values(s, data_.constants); }
void Sections::read_ranges(Statement& s) { read_group_values(s, data_.ranges); }

void Sections::read_bounds(Statement& s) {
  static constexpr std::pair<std::string_view, char> long_codes[] = {{"LO", 'L'}, {"UP", 'U'}, {"FX", 'X'},
                                                                     {"FR", 'R'}, {"MI", 'M'}, {"PL", 'P'}};
  char kind = 0;
  for (const auto& [code, letter] : long_codes) {
    if (s.code == code || (has_array_names(s.code) && plain_code(s) == std::string_view(&letter, 1)))
      kind = letter;
  }
  if (kind == 0) unknown_code(s);
  if (!in_first_vector(s)) return;

  const bool all = s.third.is(default_marker);
  const Index variable = all ? 0 : find(data_.variable_names, s.third, s, "variable");
  const auto get = [&](const DefaultedValues& side) { return all ? side.default_value() : side[variable]; };
  const auto set = [&](DefaultedValues& side, double value) {
    all ? side.set_default(value) : side.set(variable, value);
  };
  const bool has_value = kind == 'L' || kind == 'U' || kind == 'X';
  const double value = !has_value ? 0 : (s.code.starts_with('Z') ? parameters_.real(s, 5) : s.number(4));
  // Two old rules of MPS, for a variable whose bounds are 0 and ∞ at this point.
  const bool standard = get(data_.lower) == 0 && get(data_.upper) >= infinite_bound;
  const bool frees_lower = standard && kind == 'U' && value == 0, zeroes_upper = standard && kind == 'M';
  if (frees_lower || (kind != 'U' && kind != 'P')) {
    set(data_.lower, kind == 'L' || kind == 'X' ? value : -infinity);
    if (frees_lower || get(data_.lower_is_implied) != 0) set(data_.lower_is_implied, frees_lower ? 1 : 0);
  }
  if (zeroes_upper || (kind != 'L' && kind != 'M')) {
    set(data_.upper, kind == 'R' || kind == 'P' ? infinity : value);
    if (zeroes_upper || get(data_.upper_is_implied) != 0) set(data_.upper_is_implied, zeroes_upper ? 1 : 0);
  }
}

void Sections::read_start(Statement& s) {
  const std::string_view kind = plain_code(s);
  // FR is a BOUNDS card, which some of the collection's files have here, to no effect.
  if (!kind.empty() && kind != "V" && kind != "M" && kind != "FR") unknown_code(s);
  if (!in_first_vector(s) || kind == "FR") return;
  for_each_pair(s, [&](const Name& name, double value) {
    if (name.is(default_marker)) {
      // CUTEst starts a variable that is first mentioned later at 0, though it gives it the default bounds.
      if (kind != "M") data_.start.set_default(value, data_.variable_names.size());
      return;
    }
    // Starting multipliers, which name groups, are not used.
    const std::string_view expanded = parameters_.expand(name, s.card.line);
    const Index variable = kind == "M" ? NameTable::absent : data_.variable_names.find(expanded);
    if (variable != NameTable::absent) {
      data_.start.set(variable, value);
    } else if (kind == "V" || data_.group_names.find(expanded) == NameTable::absent) {
      fail(s.card.line, "unknown {} '{}'", kind == "M" ? "group" : "variable", expanded);
    }
  });
}

void Sections::read_quadratic(Statement& s) {
  if (!plain_code(s).empty()) unknown_code(s);
  const Index row = find(data_.variable_names, s.second, s, "variable");
  for_each_pair(s, [&](const Name& name, double value) {
    append(section_ == "QMATRIX" ? data_.matrix : data_.quadratic,
           {row, find(data_.variable_names, name, s, "variable"), value}, s);
  });
}

void Sections::read_element_types(Statement& s) {
  if (s.code == "EV") return declare(data_.elements, &FunctionType::variables, s);
  if (s.code == "IV") return declare(data_.elements, &FunctionType::internal_variables, s);
  if (s.code == "EP") return declare(data_.elements, &FunctionType::parameters, s);
  unknown_code(s);
}

void Sections::read_group_types(Statement& s) {
  if (s.code == "GV") return declare(data_.groups, &FunctionType::variables, s);
  if (s.code == "GP") return declare(data_.groups, &FunctionType::parameters, s);
  unknown_code(s);
}

void Sections::set_type(TypedInstances& set, Index instance, Index type, const Statement& s) {
  TypedInstances::Instance& entry = set.instances[instance];
  if (entry.type == type) return;
  entry = {s.card.line, type, set.variables.size(), set.parameters.size()};
  set.variables.resize(entry.variables + set.types[type].variables.size(), NameTable::absent);
  set.parameters.resize(entry.parameters + set.types[type].parameters.size(), not_a_number);
  if (set.variables.size() + set.parameters.size() > limits::terms) {
    fail(s.card.line, "more than {} arguments in the {} section", limits::terms, section_);
  }
}

const FunctionType& Sections::type_of(TypedInstances& set, Index instance, const Statement& s) {
  if (set.instances[instance].type == TypedInstances::untyped) {
    if (set.default_type == TypedInstances::untyped) {
      fail(s.card.line, "'{}' has no type yet: a T card must come first",
           parameters_.expand(s.second, s.card.line));
    }
    set_type(set, instance, set.default_type, s);
  }
  return set.types[set.instances[instance].type];
}

void Sections::set_parameters(TypedInstances& set, Index instance, Statement& s) {
  const FunctionType& type = type_of(set, instance, s);
  for_each_pair(s, [&](const Name& name, double value) {
    set.parameters[set.instances[instance].parameters + find(type.parameters, name, s, "parameter")] = value;
  });
}

void Sections::read_element_uses(Statement& s) {
  TypedInstances& elements = data_.elements;
  const std::string_view kind = plain_code(s);
  if (kind != "T" && kind != "V" && kind != "P") unknown_code(s);
  if (kind == "T" && s.second.is(default_marker)) {
    elements.default_type = find(elements.type_names, s.third, s, "element type");
    return;
  }
  const Index element = add(data_.element_names, s.second, s, "element");
  if (element == size_of(elements.instances)) elements.instances.push_back({s.card.line});
  if (kind == "T")
    return set_type(elements, element, find(elements.type_names, s.third, s, "element type"), s);
  if (kind == "P") return set_parameters(elements, element, s);
  const Index slot = find(type_of(elements, element, s).variables, s.third, s, "elemental variable");
  // A variable that appears in elements alone may be introduced here.
  elements.variables[elements.instances[element].variables + slot] =
      add(data_.variable_names, s.fifth, s, "variable");
}

void Sections::read_group_uses(Statement& s) {
  TypedInstances& groups = data_.groups;
  const std::string_view kind = s.code.empty() && s.second.is(default_marker) ? "T" : plain_code(s);
  if (kind != "T" && kind != "E" && kind != "P") unknown_code(s);
  if (kind == "T" && s.second.is(default_marker)) {
    groups.default_type = find(groups.type_names, s.third, s, "group type");
    return;
  }
  const Index group = find(data_.group_names, s.second, s, "group");
  if (kind == "T") return set_type(groups, group, find(groups.type_names, s.third, s, "group type"), s);
  if (kind == "P") return set_parameters(groups, group, s);
  for_each_pair(s, [&](const Name& name, double weight) {
    const bool blank =
        weight == 0 && !s.code.starts_with('Z') && s.card.field(&name == &s.third ? 4 : 6).empty();
    append(data_.element_uses, {group, find(data_.element_names, name, s, "element"), blank ? 1 : weight}, s);
  });
}

void Sections::read_objective_bound(Statement& s) {
  // A known bound on the objective is a hint that the solver does not need.
  const std::string_view kind = plain_code(s);
  if (kind != "LO" && kind != "UP" && kind != "L" && kind != "U") unknown_code(s);
}

}  // namespace thalweg::sif
