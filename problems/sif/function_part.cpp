#include "problems/sif/function_part.hpp"

#include <algorithm>
#include <string>

#include "core/text.hpp"
#include "problems/sif/routines/expressions.hpp"

namespace thalweg::sif {
namespace {

/// A card with its expression, continuation cards included.
struct ExpressionCard {
  Card card;
  std::string expression;
};

std::string squeezed(std::string_view text) {
  std::string result = upper_case(text);
  std::erase(result, ' ');
  return result;
}

/// Compiles one type's cards into a routine.
class TypeCompiler {
 public:
  TypeCompiler(std::string_view name, const FunctionType& type, const Scope::Symbols& temporaries,
               Library& library)
      : type_(type), scope_{{}, {}, std::string(name), &temporaries}, c_(library, scope_) {}

  CompiledType run(int line, std::span<const ExpressionCard> globals,
                   std::span<const ExpressionCard> cards) && {
    Program& program = c_.program();
    Program::Routine routine{scope_.type_name, size_of(program.commands)};
    for (const ExpressionCard& global : globals) read(global);
    c_.move_to(line);
    for (const NameTable* names : {&type_.variables, &type_.parameters}) {
      for (Index k = 0; k < names->size(); ++k) routine.arguments.push_back(c_.temporary());
    }
    bind_arguments(routine.arguments, cards);
    routine.result = compile_value(line, cards);
    routine.exit = size_of(program.commands);
    program.routines.push_back(std::move(routine));
    return {size_of(program.routines) - 1, c_.calls() > 0};
  }

 private:
  void bind(std::string_view name, Address address) {
    Symbol& symbol = scope_.symbols[upper_case(name)] = {FortranType::real};
    symbol.address = address;
  }

  void bind_arguments(std::span<const Address> arguments, std::span<const ExpressionCard> cards) {
    std::map<Index, std::map<Index, double>> internals;
    for (const auto& [card, expression] : cards) {
      if (card.field(1) == "R") read_coefficients(card, internals);
    }
    const Index variables = type_.variables.size();
    for (Index k = 0; k < variables; ++k) bind(type_.variables.name(k), arguments[k]);
    for (Index k = 0; k < type_.parameters.size(); ++k)
      bind(type_.parameters.name(k), arguments[variables + k]);
    for (const auto& [internal, coefficients] : internals) {
      ExpressionGraph g;
      NodeId sum = g.constant(0);
      for (const auto& [variable, value] : coefficients)
        sum = g.add(sum, g.multiply(g.constant(value), g.variable(arguments[variable])));
      bind(type_.internal_variables.name(internal), c_.lower(g, sum, c_.temporary()));
    }
  }

  void read_coefficients(const Card& card, std::map<Index, std::map<Index, double>>& internals) const {
    const Index internal = type_.internal_variables.find(card.field(2));
    if (internal == NameTable::absent) fail(card.line, "unknown internal variable '{}'", card.field(2));
    std::map<Index, double>& coefficients = internals[internal];
    for (const int field : {3, 5}) {
      if (card.field(field).empty()) continue;
      const Index variable = type_.variables.find_on_card(card.field(field));
      if (variable == NameTable::absent)
        fail(card.line, "unknown elemental variable '{}'", card.field(field));
      coefficients[variable] = card.number(field + 1);  // a repeat replaces, as in CUTEst
    }
  }

  /// Assignments after the F card serve the derivatives, unless the value cannot do without them.
  Address compile_value(int line, std::span<const ExpressionCard> cards) {
    const ExpressionCard* function = nullptr;
    std::optional<Address> result;
    const auto compile = [&] {
      c_.move_to(function->card.line);
      result = c_.value(squeezed(function->expression), FortranType::real);
    };
    for (const ExpressionCard& next : cards) {
      const std::string_view code = next.card.field(1);
      if (code == "F") {
        if (function != nullptr) fail(next.card.line, "type {} has two F cards", scope_.type_name);
        function = &next;
        attempt(compile);
      } else if (code != "R") {
        read(next, !result);
      }
    }
    if (function == nullptr) fail(line, "type {} has no F card", scope_.type_name);
    if (!result) compile();
    return *result;
  }

  /// Undoes a compilation that fails, and returns its fault. A call may set any of its arguments, so a fault
  /// in one cannot be put off.
  template <class Action>
  std::optional<Fault> attempt(const Action& action) {
    const std::size_t commands = c_.program().commands.size();
    const int calls = c_.calls();
    try {
      action();
      return std::nullopt;
    } catch (const Fault& fault) {
      if (c_.calls() != calls) throw;
      c_.program().commands.resize(commands);
      return fault;
    }
  }

  void read(const ExpressionCard& next, bool wanted = true) {
    const std::string_view code = next.card.field(1);
    if (code == "A" || code == "I" || code == "E") {
      if (wanted) assign(next.card, squeezed(next.expression));
    } else if (code != "G" && code != "H") {
      fail(next.card.line, "'{}' in field 1 means nothing in a type's definition", code);
    }
  }

  /// An I or E card assigns only where the logical in field 2 is true, or false.
  void assign(const Card& card, const std::string& expression) {
    const std::string_view code = card.field(1);
    const std::string target = squeezed(card.field(code == "A" ? 2 : 3));
    const std::string name = target.substr(0, target.find('('));
    c_.move_to(card.line);
    c_.type_of(name);
    std::vector<Command>& commands = c_.program().commands;
    const std::optional<Fault> fault = attempt([&] {
      if (code == "A") return c_.assign(target, expression);
      const Address condition = c_.value(squeezed(card.field(2)), FortranType::logical);
      const std::size_t jump = commands.size();
      c_.emit({code == "I" ? Command::Code::jump_unless : Command::Code::jump_if, 0, condition});
      c_.assign(target, expression);
      commands[jump].target = size_of(commands);
    });
    // A temporary that serves only the G and H cards is never used, so its faults do not matter.
    std::optional<Fault>& unset = c_.symbol(name).unset;
    const bool replaced = code == "A" && name == target;
    if (fault || replaced || (unset && unset->line == 0)) unset = fault;
  }

  const FunctionType& type_;
  Scope scope_;
  ExpressionCompiler c_;
};

void declare_temporary(const Card& card, Scope::Symbols& temporaries) {
  const std::string_view code = card.field(1);
  if (code == "M") return;
  const std::string text = squeezed(card.field(2));
  const std::string name = text.substr(0, text.find('('));
  Symbol& symbol = temporaries[name];
  std::string_view bounds = std::string_view(text).substr(name.size());
  if (!bounds.empty()) symbol.bounds = take_parenthesised(bounds, card.line);
  if (code == "F") {
    symbol.external = true;
  } else if (code == "R") {
    symbol.type = FortranType::real;
  } else if (code == "I") {
    symbol.type = FortranType::integer;
  } else if (code == "L") {
    symbol.type = FortranType::logical;
  } else {
    fail(card.line, "'{}' in field 1 means nothing in the TEMPORARIES section", code);
  }
}

void append_definition(const Card& card, std::vector<ExpressionCard>& definitions) {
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

CompiledTypes read_function_part(std::span<const Card> cards, const TypedInstances& declared,
                                 Library& library) {
  Scope::Symbols temporaries;
  std::vector<ExpressionCard> globals, individuals;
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

  CompiledTypes compiled;
  for (auto next = individuals.begin(); next != individuals.end();) {
    const Card& head = (next++)->card;
    if (head.field(1) != "T") fail(head.line, "a T card must name the type first");
    const Index type = declared.type_names.find(head.field(2));
    if (type == NameTable::absent)
      fail(head.line, "type '{}' is not declared in the data part", head.field(2));
    if (compiled.contains(type)) fail(head.line, "type {} is defined twice", head.field(2));
    const auto end =
        std::find_if(next, individuals.end(), [](const ExpressionCard& c) { return c.card.field(1) == "T"; });
    compiled[type] = TypeCompiler(head.field(2), declared.types[type], temporaries, library)
                         .run(head.line, globals, {next, end});
    library.spend(globals.size(), head.line);
    next = end;
  }
  return compiled;
}

}  // namespace thalweg::sif
