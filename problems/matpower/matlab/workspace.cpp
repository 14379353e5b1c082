#include "problems/matpower/matlab/workspace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "problems/matpower/matlab/indexing.hpp"

namespace thalweg::matlab {
namespace {

/// These could change any variable, so it does not help that their results go unused.
bool reaches_into_workspace(std::string_view function) {
  return function == "eval" || function == "evalc" || function == "evalin" || function == "assignin" ||
         function == "feval";
}

bool is_selection(const Node& node) {
  return node.kind == Node::Kind::field || node.kind == Node::Kind::index ||
         node.kind == Node::Kind::cell_index;
}

int fields_in(const Node& target) { return is_selection(target) ? 1 + fields_in(target.children[0]) : 0; }

}  // namespace

Shared Workspace::evaluate(const Node& node) {
  Shared value = compute(node);
  known(*value);
  context_.line = node.line;
  return value;
}

Values Workspace::evaluate_each(std::span<const Node> nodes) {
  Values values;
  values.reserve(nodes.size());
  for (const Node& node : nodes) values.push_back(evaluate(node));
  return values;
}

Shared Workspace::compute(const Node& node) {
  context_.line = node.line;
  if (!function_called(node).empty()) return call(node, 1)[0];
  switch (node.kind) {
    case Node::Kind::number: return make_number(node.number);
    case Node::Kind::string: return make_text(unquoted(node.word));
    case Node::Kind::table: return node.table;
    case Node::Kind::name: return variables.find(node.word)->second;
    case Node::Kind::end:
      if (!end_) context_.fail("'end' stands outside an index");
      return make_number(*end_);
    case Node::Kind::colon: context_.unsupported("':' as an argument");
    case Node::Kind::unary: return apply_unary(node.word, evaluate(node.children[0]), context_);
    case Node::Kind::binary: return compute_binary(node);
    case Node::Kind::range: {
      const Values parts = evaluate_each(node.children);
      const auto number = [&](const Shared& part) { return as_number(*part, context_); };
      return make_range(number(parts.front()), parts.size() == 3 ? number(parts[1]) : 1, number(parts.back()),
                        context_);
    }
    case Node::Kind::field: {
      const Shared structure = evaluate(node.children[0]);
      const std::string name = field_name(node);
      context_.spend(size_of(structure->names));
      if (Shared field = structure->field(name)) return field;
      context_.fail(fmt::format("there is no field '{}' yet", name));
    }
    case Node::Kind::index:
    case Node::Kind::cell_index: {
      const Shared indexed = evaluate(node.children[0]);
      return (node.kind == Node::Kind::index ? select : select_cell)(*indexed, subscripts(node, *indexed),
                                                                     context_);
    }
    case Node::Kind::matrix: return compute_matrix(node);
    case Node::Kind::cells: return compute_cells(node);
    case Node::Kind::row: return join_side_by_side(evaluate_each(node.children), context_);
    case Node::Kind::unsupported: break;
  }
  context_.unsupported(node.word);
}

Shared Workspace::compute_binary(const Node& node) {
  const Shared left = evaluate(node.children[0]);
  if (node.word != "&&" && node.word != "||")
    return apply_binary(node.word, left, evaluate(node.children[1]), context_);
  const bool first = is_true(*left, context_);
  return make_logical(first == (node.word == "||") ? first : is_true(*evaluate(node.children[1]), context_));
}

Shared Workspace::compute_matrix(const Node& node) {
  std::vector<int> lines;
  lines.reserve(node.children.size());
  for (const Node& row : node.children) lines.push_back(row.line);
  return join_downwards(evaluate_each(node.children), lines, context_);
}

Shared Workspace::compute_cells(const Node& node) {
  Shared cells = std::make_shared<Value>(Value{Value::Kind::cells});
  for (const Node& row : node.children) {
    if (cells->rows++ == 0) cells->columns = size_of(row.children);
    context_.line = row.line;
    if (size_of(row.children) != cells->columns)
      context_.unsupported("a cell array with rows of different lengths");
    for (const Node& item : row.children) cells->items.push_back(evaluate(item));
  }
  count_as_part(*cells, context_);
  return cells;
}

Values Workspace::subscripts(const Node& index, const Value& indexed) {
  const std::optional<Index> outer = end_;
  const std::size_t count = index.children.size() - 1;
  Values values;
  for (std::size_t k = 0; k < count; ++k) {
    const Node& subscript = index.children[k + 1];
    end_ = extent(indexed, k, count);
    values.push_back(subscript.kind == Node::Kind::colon ? nullptr : evaluate(subscript));
  }
  end_ = outer;
  return values;
}

std::string Workspace::field_name(const Node& field) {
  if (field.children.size() == 1) return std::string(field.word);
  const Shared name = evaluate(field.children[1]);
  check_field_name(as_text(*name, context_), context_);
  return name->text;
}

std::string_view Workspace::function_called(const Node& node) const {
  const Node& head = node.kind == Node::Kind::index ? node.children[0] : node;
  return head.kind == Node::Kind::name && !variables.contains(head.word) ? head.word : "";
}

Values Workspace::call(const Node& node, std::size_t results) {
  const std::string_view name = function_called(node);
  if (reaches_into_workspace(name)) context_.fail(fmt::format("'{}' is not supported", name));
  if (own_functions_.contains(name))
    context_.unsupported(fmt::format("a call of the file's own function '{:.63}'", name));
  const Values arguments = evaluate_each(std::span(node.children).subspan(node.children.empty() ? 0 : 1));
  context_.line = node.line;
  context_.spend(16);
  const Call made{name, arguments, results, context_};
  if (name == "exist" && made.count() == 2 && made.text(1) == "var")
    return {make_number(variables.contains(made.text(0)) ? 1 : 0)};
  if (Shared result = apply_to_entries(name, arguments, context_)) return {std::move(result)};
  for (const Functions* functions : {&toolbox_.functions, &standard_functions()}) {
    const auto found = functions->find(name);
    if (found == functions->end()) continue;
    const auto& [least, most, run] = found->second;
    if (made.count() < least || made.count() > most) made.unsupported_form();
    return run(made);
  }
  throw Unsupported(context_.file(), context_.line,
                    fmt::format("'{:.63}' is neither a variable nor a supported function{}", name,
                                arguments.empty() ? "" : " with these arguments"));
}

void Workspace::assign(const Node& targets, const Node& source) {
  const bool several = targets.kind == Node::Kind::matrix && targets.children.size() == 1 &&
                       targets.children[0].kind == Node::Kind::row;
  const std::span<const Node> each =
      several ? std::span(targets.children[0].children) : std::span(&targets, 1);
  try {
    if (targets.kind == Node::Kind::index && source.kind == Node::Kind::matrix && source.children.empty())
      return delete_entries(targets);
    Values values = function_called(source).empty() ? Values{evaluate(source)} : call(source, each.size());
    context_.line = targets.line;
    if (values.size() < each.size())
      context_.unsupported(fmt::format("taking {} results from this", each.size()));
    for (std::size_t k = 0; k < each.size(); ++k) store(each[k], std::move(values[k]));
  } catch (const Unsupported& cause) {
    end_.reset();
    context_.spend(500);
    for (const Node& target : each) make_unknown(target, cause);
  }
}

/// Creates the variable and the fields on the way, and makes the structures among them its own.
Shared& Workspace::slot_of(const Node& target) {
  if (is_selection(target) && target.kind != Node::Kind::field)
    context_.unsupported("assignment to a cell, or within an array of structures,");
  const auto filled = [](Shared& slot) -> Shared& { return slot ? slot : slot = std::make_shared<Value>(); };
  if (target.kind == Node::Kind::name) return filled(variables[std::string(target.word)]);
  if (target.kind != Node::Kind::field)
    context_.fail("only a variable, a field or their entries can be assigned");
  const std::string name = field_name(target);
  Shared& holder = slot_of(target.children[0]);
  if (known(*holder).is_matrix() && holder->size() == 0) {
    holder = make_structure();
    holder->line = target.line;
  }
  if (holder->kind != Value::Kind::structure)
    context_.fail(fmt::format("the field '{:.63}' is assigned to what is no structure", name));
  context_.spend(32 + size_of(holder->names));
  return filled(own(holder, context_).field_to_set(name));
}

void Workspace::store(const Node& target, Shared value) {
  const int depth = fields_in(target);
  if (depth > 0) count_as_part(*value, context_, depth);
  if (target.kind == Node::Kind::index) {
    // No copy of the slot's pointer may outlive this line, or the whole table would be copied.
    const Values places = subscripts(target, *Shared(slot_of(target.children[0])));
    Value& matrix = own(slot_of(target.children[0]), context_);
    if (matrix.line == 0) matrix.line = target.line;
    return assign_entries(matrix, places, *value, context_);
  }
  if (value->line == 0 || value.use_count() == 1) value->line = target.line;
  slot_of(target) = std::move(value);
}

void Workspace::delete_entries(const Node& target) {
  const Shared matrix = evaluate(target.children[0]);
  store(target.children[0], without_entries(*matrix, subscripts(target, *matrix), context_));
}

/// The least that is sure to hold the target: its variable, and the plain fields that follow.
void Workspace::make_unknown(const Node& target, const Unsupported& cause) {
  const Node* whole = &target;
  for (const Node* part = &target; is_selection(*part); part = part->children.data()) {
    if (part->kind != Node::Kind::field || part->children.size() > 1) whole = part->children.data();
  }
  try {
    const Shared unknown = std::make_shared<Value>(
        Value{.kind = Value::Kind::unknown, .line = target.line, .why_unknown = cause});
    count_as_part(*unknown, context_, fields_in(*whole));
    if (Shared& slot = slot_of(*whole); whole == &target || !slot->why_unknown) slot = unknown;
  } catch (const Unsupported&) {
    return;  // it is part of what is unknown already
  }
}

}  // namespace thalweg::matlab
