#include "problems/sif/function_part.hpp"

#include <map>
#include <string>

#include "core/text.hpp"
#include "problems/sif/fortran.hpp"

namespace thalweg::sif {
namespace {

/// A card with its expression, continuation cards included.
struct Definition {
  Card card;
  std::string expression;
};

using Temporaries = std::map<std::string, FortranType>;

/// Builds one type's pattern by carrying out its cards symbolically.
class TypeBuilder {
 public:
  TypeBuilder(std::string_view name, const FunctionType& type, const Temporaries& temporaries)
      : type_(type), temporaries_(temporaries) {
    pattern_.name = name;
    pattern_.variables = type.variables.size();
    pattern_.parameters = type.parameters.size();
  }

  void bind_arguments() {
    ExpressionGraph& g = pattern_.graph;
    for (Index k = 0; k < type_.variables.size(); ++k) bind(type_.variables.name(k), g.variable(k));
    for (Index k = 0; k < type_.parameters.size(); ++k) bind(type_.parameters.name(k), g.parameter(k));
  }

  void read(const Definition& definition) {
    const Card& card = definition.card;
    const std::string_view code = card.field(1);
    if (code == "R") {
      add_to_internal_variable(card);
    } else if (code == "A") {
      assign(card.field(2), definition, std::nullopt);
    } else if (code == "I" || code == "E") {
      assign(card.field(3), definition, code == "I");
    } else if (code == "F") {
      if (function_) fail(card.line, "type {} has two F cards", pattern_.name);
      function_ = definition;
    } else if (code != "G" && code != "H") {
      fail(card.line, "'{}' in field 1 means nothing in a type's definition", code);
    }
  }

  Pattern finish(int line) && {
    if (!function_) fail(line, "type {} has no F card", pattern_.name);
    pattern_.value = convert(parse(*function_), FortranType::real, function_->card.line, pattern_.graph);
    return std::move(pattern_);
  }

 private:
  void bind(std::string_view name, NodeId node) { values_[upper_case(name)] = {node, FortranType::real}; }

  TypedNode value_of(const std::string& name, int line) const {
    if (const auto fault = faults_.find(name); fault != faults_.end()) throw Fault(fault->second);
    const auto entry = values_.find(name);
    if (entry == values_.end()) fail(line, "'{}' has no value in type {}", name, pattern_.name);
    return entry->second;
  }

  TypedNode parse(const Definition& definition) {
    const int line = definition.card.line;
    return parse_fortran(definition.expression, line, pattern_.graph,
                         [&](const std::string& name) { return value_of(name, line); });
  }

  void add_to_internal_variable(const Card& card) {
    const Index internal = type_.internal_variables.find(card.field(2));
    if (internal == NameTable::absent) fail(card.line, "unknown internal variable '{}'", card.field(2));
    ExpressionGraph& g = pattern_.graph;
    std::map<Index, double>& coefficients = internals_[internal];
    for (const int field : {3, 5}) {
      if (card.field(field).empty()) continue;
      const Index variable = type_.variables.find_on_card(card.field(field));
      if (variable == NameTable::absent)
        fail(card.line, "unknown elemental variable '{}'", card.field(field));
      coefficients[variable] = card.number(field + 1);  // a repeat replaces, as in CUTEst
    }
    NodeId sum = g.constant(0);
    for (const auto& [variable, value] : coefficients)
      sum = g.add(sum, g.multiply(g.constant(value), g.variable(variable)));
    bind(card.field(2), sum);
  }

  /// With `when`, assigns only where the logical in field 2 has that value.
  void assign(std::string_view target, const Definition& definition, std::optional<bool> when) {
    const int line = definition.card.line;
    const std::string name = upper_case(target);
    const auto declared = temporaries_.find(name);
    const auto previous = values_.find(name);
    if (declared == temporaries_.end() && previous == values_.end()) {
      fail(line, "'{}' is not declared under TEMPORARIES", target);
    }
    const FortranType type = declared != temporaries_.end() ? declared->second : previous->second.type;
    ExpressionGraph& g = pattern_.graph;
    try {
      NodeId node = convert(parse(definition), type, line, g);
      if (when) {
        const TypedNode flag = value_of(upper_case(definition.card.field(2)), line);
        const NodeId condition = convert(flag, FortranType::logical, line, g);
        const NodeId otherwise = previous != values_.end() ? previous->second.node : g.constant(0);
        node = *when ? g.select(condition, node, otherwise) : g.select(condition, otherwise, node);
      } else {
        faults_.erase(name);
      }
      values_[name] = {node, type};
    } catch (const Fault& fault) {
      // A temporary that serves only the G and H cards is never used, so its faults do not matter.
      faults_.insert_or_assign(name, fault);
    }
  }

  const FunctionType& type_;
  const Temporaries& temporaries_;
  Pattern pattern_;
  std::map<std::string, TypedNode> values_;
  std::map<std::string, Fault> faults_;
  std::map<Index, std::map<Index, double>> internals_;
  std::optional<Definition> function_;
};

void declare_temporary(const Card& card, Temporaries& temporaries) {
  const std::string_view code = card.field(1);
  const std::string name = upper_case(card.field(2));
  if (code == "F") {
    fail(card.line, "{} is an external Fortran routine, which thalweg cannot run: it has no Fortran compiler",
         name);
  }
  if (code == "R") {
    temporaries[name] = FortranType::real;
  } else if (code == "I") {
    temporaries[name] = FortranType::integer;
  } else if (code == "L") {
    temporaries[name] = FortranType::logical;
  } else if (code != "M") {
    fail(card.line, "'{}' in field 1 means nothing in the TEMPORARIES section", code);
  }
}

void append_definition(const Card& card, std::vector<Definition>& definitions) {
  const std::string_view code = card.field(1);
  if (code.size() != 2 || code[1] != '+') {
    definitions.push_back({card, std::string(card.expression())});
  } else if (!definitions.empty() && definitions.back().card.field(1) == code.substr(0, 1)) {
    definitions.back().expression += card.expression();
  } else {
    fail(card.line, "the continuation card {} follows no {} card", code, code[0]);
  }
}

}  // namespace

std::vector<std::optional<Pattern>> read_function_part(std::span<const Card> cards,
                                                       const TypedInstances& declared) {
  Temporaries temporaries;
  std::vector<Definition> globals, individuals;
  std::string_view section;
  for (const Card& card : cards) {
    card.check_columns();
    if (card.is_indicator()) {
      section = card.keyword();
      if (section != "TEMPORARIES" && section != "GLOBALS" && section != "INDIVIDUALS") {
        fail(card.line, "unknown section '{}': expected TEMPORARIES, GLOBALS, INDIVIDUALS or ENDATA",
             section);
      }
    } else if (section.empty()) {
      // The type declarations of the data part may be repeated here.
      const std::string_view code = card.field(1);
      if (code == "EV" || code == "IV" || code == "EP" || code == "GV" || code == "GP") continue;
      fail(card.line, "a data card before TEMPORARIES, GLOBALS or INDIVIDUALS");
    } else if (section == "TEMPORARIES") {
      declare_temporary(card, temporaries);
    } else {
      append_definition(card, section == "GLOBALS" ? globals : individuals);
    }
  }

  std::vector<std::optional<Pattern>> patterns(declared.types.size());
  for (auto next = individuals.begin(); next != individuals.end();) {
    const Card& head = (next++)->card;
    if (head.field(1) != "T") fail(head.line, "a T card must name the type first");
    const Index type = declared.type_names.find(head.field(2));
    if (type == NameTable::absent)
      fail(head.line, "type '{}' is not declared in the data part", head.field(2));
    if (patterns[type]) fail(head.line, "type {} is defined twice", head.field(2));
    TypeBuilder builder(head.field(2), declared.types[type], temporaries);
    for (const Definition& global : globals) builder.read(global);
    builder.bind_arguments();
    for (; next != individuals.end() && next->card.field(1) != "T"; ++next) builder.read(*next);
    patterns[type] = std::move(builder).finish(head.line);
  }
  return patterns;
}

}  // namespace thalweg::sif
