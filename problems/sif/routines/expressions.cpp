#include "problems/sif/routines/expressions.hpp"

#include <cmath>
#include <utility>

#include "problems/sif/limits.hpp"
#include "problems/sif/routines/library.hpp"

namespace thalweg::sif {

ExpressionCompiler::ExpressionCompiler(Library& library, Scope& scope)
    : library_(library), program_(library.program()), scope_(scope) {}

Symbol& ExpressionCompiler::symbol(std::string_view name) {
  if (name.empty()) fail(line_, "a name is missing");
  const auto [entry, added] = scope_.symbols.try_emplace(std::string(name));
  if (added && scope_.temporaries != nullptr) {
    const auto declared = scope_.temporaries->find(name);
    if (declared != scope_.temporaries->end()) entry->second = declared->second;
    entry->second.unset.emplace(0, fmt::format("'{}' has no value in type {}", name, scope_.type_name));
  }
  return entry->second;
}

FortranType ExpressionCompiler::type_of(std::string_view name) {
  const Symbol& named = symbol(name);
  if (named.character) fail(line_, "'{}' is text, which can only be assigned, passed on and written", name);
  if (named.type) return *named.type;
  if (scope_.temporaries != nullptr) fail(line_, "'{}' is not declared under TEMPORARIES", name);
  if (!scope_.implicit.at(name[0] - 'A')) fail(line_, "'{}' has no type", name);
  return *scope_.implicit.at(name[0] - 'A');
}

void ExpressionCompiler::measure(Symbol& array) {
  if (array.bounds.empty() || !array.dimensions.empty()) return;
  const std::vector<std::string_view> all = split_outside(array.bounds);
  if (all.size() > limits::dimensions)
    fail(line_, "an array has more than {} dimensions", limits::dimensions);
  ExpressionGraph g;
  // A copy, since the routine may go on to change the variables that give the bounds.
  const auto keep = [&](NodeId node) {
    if (!g.is_constant(node) && !array.dummy) fail(line_, "only an argument can have bounds that vary");
    return g.is_constant(node) ? lower(g, node) : lower(g, node, temporary());
  };
  std::vector<Symbol::Dimension> dimensions;
  NodeId stride = g.constant(1);
  for (const std::string_view range : all) {
    const std::vector<std::string_view> ends = split_outside(range, ':');
    if (ends.empty() || ends.size() > 2) fail(line_, "'{}' is not a dimension", range.substr(0, 20));
    const NodeId first = ends.size() == 2 ? parse_as(ends[0], FortranType::integer, g) : g.constant(1);
    dimensions.push_back({keep(first), keep(stride)});
    if (array.dummy && dimensions.size() == all.size()) break;
    const NodeId extent =
        g.add(g.subtract(parse_as(ends.back(), FortranType::integer, g), first), g.constant(1));
    if (g.is_constant(extent) && !(g[extent].value >= 1)) fail(line_, "the dimension {} is empty", range);
    stride = g.multiply(stride, extent);
  }
  if (!array.dummy) array.elements = program_.memory[keep(stride)];
  array.dimensions = std::move(dimensions);
}

TypedNode ExpressionCompiler::parse(std::string_view text, ExpressionGraph& graph) {
  library_.spend(text.size(), line_);
  return parse_fortran(
      text, line_, graph, [&](const std::string& name) { return read_name(name, graph); },
      [&](const std::string& name, std::string_view arguments) {
        return read_reference(name, arguments, graph);
      },
      depth_);
}

NodeId ExpressionCompiler::parse_as(std::string_view text, FortranType type, ExpressionGraph& graph) {
  return convert(parse(text, graph), type, line_, graph);
}

Address ExpressionCompiler::lower(const ExpressionGraph& graph, NodeId root, std::optional<Address> target) {
  std::vector<Address> address_of(root + 1);
  for (const NodeId id : graph.needed_for({&root, 1})) {
    const auto& [op, operand, number] = graph[id];
    if (operand_count(op) == 0) {
      address_of[id] = op == Op::constant ? constant(number) : operand[0];
      continue;
    }
    const auto input = [&, &node = graph[id]](int k) {
      return k < operand_count(node.op) ? address_of[node.operand[k]] : 0;
    };
    address_of[id] = id == root && target ? *target : temporary();
    emit({Code::compute, address_of[id], input(0), input(1), input(2), op});
  }
  if (target && *target != address_of[root]) emit({Code::copy, *target, address_of[root]});
  return target.value_or(address_of[root]);
}

Address ExpressionCompiler::value(std::string_view text, FortranType type) {
  ExpressionGraph graph;
  return lower(graph, parse_as(text, type, graph));
}

double ExpressionCompiler::constant_value(std::string_view text, FortranType type) {
  ExpressionGraph graph;
  const NodeId node = parse_as(text, type, graph);
  if (!graph.is_constant(node)) fail(line_, "'{}' should be a constant", text.substr(0, 40));
  return graph[node].value;
}

NodeId ExpressionCompiler::read(Address address, ExpressionGraph& graph) const {
  return program_.is_constant(address) ? graph.constant(program_.memory[address]) : graph.variable(address);
}

void ExpressionCompiler::require_value(const Symbol& symbol) const {
  if (symbol.unset) throw Fault(symbol.unset->line == 0 ? line_ : symbol.unset->line, symbol.unset->what());
}

TypedNode ExpressionCompiler::read_name(std::string_view name, ExpressionGraph& graph) {
  if (const auto argument = bound_.find(name); argument != bound_.end())
    return {read(argument->second, graph), type_of(name)};
  const Symbol& named = symbol(name);
  require_value(named);
  if (named.constant) return {graph.constant(*named.constant), type_of(name)};
  const Place from = place(name);
  return {read(load(from), graph), from.type};
}

std::optional<TypedNode> ExpressionCompiler::read_reference(std::string_view name, std::string_view arguments,
                                                            ExpressionGraph& graph) {
  const Symbol& named = symbol(name);
  if (named.function) return expand(name, arguments, graph);
  if (!named.bounds.empty() || named.character) {
    require_value(named);
    const Place from = place(name, arguments);
    return TypedNode{read(load(from), graph), from.type};
  }
  if (named.dummy) return TypedNode{graph.variable(call(name, arguments)), type_of(name)};
  if (is_intrinsic(name) && !(named.external && library_.has(name))) return std::nullopt;
  if (!named.external && !library_.has(name)) return std::nullopt;
  const Address result = call(name, arguments);
  return TypedNode{graph.variable(result), library_.result_type(name, line_)};
}

TypedNode ExpressionCompiler::expand(std::string_view name, std::string_view arguments,
                                     ExpressionGraph& graph) {
  const auto& [dummies, body] = *symbol(name).function;
  const std::vector<std::string_view> actuals = split_outside(arguments);
  if (actuals.size() != dummies.size())
    fail(line_, "{} takes {} argument(s), not {}", name, dummies.size(), actuals.size());
  std::map<std::string_view, Address> bound;
  for (std::size_t k = 0; k < actuals.size(); ++k) bound[dummies[k]] = value(actuals[k], type_of(dummies[k]));
  std::swap(bound, bound_);
  const TypedNode result{parse_as(body, type_of(name), graph), type_of(name)};
  std::swap(bound, bound_);
  return result;
}

std::pair<NodeId, double> ExpressionCompiler::element_number(std::string_view name,
                                                             std::string_view subscripts,
                                                             ExpressionGraph& graph) {
  Symbol& array = symbol(name);
  measure(array);
  const std::vector<std::string_view> all = split_outside(subscripts);
  if (all.size() != array.dimensions.size() || all.empty())
    fail(line_, "{} has {} dimension(s), not {}", name, array.dimensions.size(), all.size());
  NodeId number = graph.constant(0);
  double shift = 0;
  const auto add = [&](NodeId term) {
    if (graph.is_constant(term)) {
      shift += graph[term].value;
    } else {
      number = graph.add(number, term);
    }
  };
  for (std::size_t k = 0; k < all.size(); ++k) {
    const NodeId stride = read(array.dimensions[k].stride, graph);
    add(graph.multiply(stride, parse_as(all[k], FortranType::integer, graph)));
    add(graph.negate(graph.multiply(stride, read(array.dimensions[k].lower, graph))));
  }
  return {number, shift};
}

ExpressionCompiler::Place ExpressionCompiler::place(std::string_view text) {
  std::string_view rest = text;
  const std::string_view name = take_name(rest);
  std::optional<std::string_view> subscripts;
  if (rest.starts_with('(')) subscripts = take_parenthesised(rest, line_);
  if (!rest.empty()) fail(line_, "'{}' is not a variable", text.substr(0, 40));
  if (!subscripts && !symbol(name).bounds.empty()) fail(line_, "the array {} needs subscripts here", name);
  return place(name, subscripts);
}

ExpressionCompiler::Place ExpressionCompiler::place(std::string_view name,
                                                    std::optional<std::string_view> subscripts) {
  Symbol& named = symbol(name);
  const FortranType type = type_of(name);
  if (named.constant || named.function) fail(line_, "'{}' is not a variable", name);
  measure(named);
  const std::uint8_t width = words_of(type);
  if (!named.address) named.address = program_.allocate(named.elements * width, line_);

  ExpressionGraph graph;
  const auto [number, shift] =
      subscripts ? element_number(name, *subscripts, graph) : std::pair(graph.constant(0), 0.0);
  if (!named.dummy && graph.is_constant(number) && shift >= 0 && shift < named.elements)
    return {type, *named.address + width * static_cast<Index>(shift), {}};
  if (!(std::abs(shift) <= limits::storage)) fail(line_, "a subscript of {} is out of range", name);
  const Address base = named.dummy ? *named.address : constant(*named.address);
  return {type,
          std::nullopt,
          {Code::locate, 0, base, lower(graph, number), static_cast<Index>(shift), Op::constant, width,
           program_.region_of[*named.address]}};
}

Address ExpressionCompiler::load(const Place& from) {
  if (from.address) return *from.address;
  Command command = from.indirect;
  command.code = Code::load;
  command.target = temporary();
  emit(command);
  return command.target;
}

void ExpressionCompiler::store(const Place& to, const ExpressionGraph& graph, NodeId node) {
  Command command = to.indirect;
  command.code = Code::store;
  command.target = lower(graph, node, to.address);
  if (!to.address) emit(command);
}

void ExpressionCompiler::assign(std::string_view target, std::string_view text) {
  std::string_view rest = target;
  if (symbol(take_name(rest)).character) return;
  const Place to = place(target);
  ExpressionGraph graph;
  store(to, graph, parse_as(text, to.type, graph));
}

Program::Argument ExpressionCompiler::pass(const Place& actual) {
  if (actual.address) return {constant(*actual.address), program_.region_of[*actual.address]};
  Command command = actual.indirect;
  if (command.b == 0 && command.c == 0) return {command.a, command.region};
  command.target = temporary();
  emit(command);
  return {command.target, command.region};
}

Program::Argument ExpressionCompiler::pass_copy(const ExpressionGraph& graph, NodeId node, FortranType type) {
  return pass(Place{type, lower(graph, node, temporary()), {}});
}

Program::Argument ExpressionCompiler::pass(std::string_view text) {
  if (text.starts_with('*') || text.starts_with('&')) fail(line_, "alternate returns are not supported");
  ExpressionGraph graph;
  const auto pass_number = [&](double number) {
    return pass_copy(graph, graph.constant(number), FortranType::integer);
  };
  if (text.starts_with('\'')) return pass_number(0);
  std::string_view rest = text;
  if (const std::string_view name = take_name(rest); !name.empty() && !bound_.contains(name)) {
    Symbol& named = symbol(name);
    if (named.character) return pass_number(0);
    if (rest.empty() && named.intrinsic)
      fail(line_, "passing the intrinsic function {} is not supported", name);
    if (rest.empty() && named.dummy) return {*named.address, program_.region_of[*named.address]};
    if (rest.empty() && named.external && (library_.has(name) || scope_.temporaries == nullptr)) {
      const Index routine = library_.request(name, line_);
      program_.routines[routine].passed = true;
      return pass_number(routine);
    }
    std::optional<std::string_view> subscripts;
    if (rest.starts_with('(') && !named.bounds.empty()) subscripts = take_parenthesised(rest, line_);
    if (rest.empty() && !named.constant) {
      named.unset.reset();  // the routine may give it a value
      return pass(place(name, subscripts));
    }
  }
  const TypedNode result = parse(text, graph);
  return pass_copy(graph, result.node, result.type);
}

Address ExpressionCompiler::call(std::string_view name, std::string_view arguments) {
  ++calls_;
  const std::vector<std::string_view> actuals = split_outside(arguments);
  const Symbol& named = symbol(name);
  Address routine = 0;
  if (named.dummy) {
    const Region region = program_.region_of[*named.address];
    routine =
        load({FortranType::integer, {}, {Code::load, 0, *named.address, 0, 0, Op::constant, 1, region}});
  } else {
    const Index number = library_.request(name, line_);
    const std::size_t expected = program_.routines[number].arguments.size();
    if (actuals.size() != expected)
      fail(line_, "{} takes {} argument(s), not {}", name, expected, actuals.size());
    routine = constant(number);
  }
  std::vector<Program::Argument> passed;
  passed.reserve(actuals.size());
  for (const std::string_view actual : actuals) passed.push_back(pass(actual));
  const Address result = temporary();
  emit({Code::call, result, routine, size_of(program_.arguments), size_of(passed)});
  program_.arguments.insert(program_.arguments.end(), passed.begin(), passed.end());
  return result;
}

}  // namespace thalweg::sif
