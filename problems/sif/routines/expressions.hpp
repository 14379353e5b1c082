#pragma once

#include "problems/sif/routines/scope.hpp"

namespace thalweg::sif {

class Library;

/// Compiles the expressions, assignments and calls of one scope. Text is in upper case and has no blanks.
/// Everything throws a Fault at the current line.
class ExpressionCompiler {
 public:
  /// A variable or an array element: at `address`, or else at the place of `indirect`.
  struct Place {
    FortranType type;
    std::optional<Address> address;
    Command indirect;
  };

  ExpressionCompiler(Library& library, Scope& scope);

  int line() const { return line_; }
  void move_to(int line) { line_ = line; }
  Program& program() { return program_; }
  void emit(const Command& command) { program_.emit(command, line_); }
  Address constant(double value) { return program_.constant(value, line_); }
  Address temporary() { return program_.allocate(1, line_); }
  /// How many calls have been met, also those that were refused.
  int calls() const { return calls_; }

  /// A new name is declared by its use.
  Symbol& symbol(std::string_view name);
  FortranType type_of(std::string_view name);
  /// Works out an array's dimensions. Those of a dummy argument may take commands.
  void measure(Symbol& array);

  /// Adds the expression to `graph`, whose variables are addresses.
  TypedNode parse(std::string_view text, ExpressionGraph& graph);
  NodeId parse_as(std::string_view text, FortranType type, ExpressionGraph& graph);
  /// Emits the commands for a node, and returns the address of its value, which is `target` if that is given.
  Address lower(const ExpressionGraph& graph, NodeId root, std::optional<Address> target = {});

  Address value(std::string_view text, FortranType type);
  double constant_value(std::string_view text, FortranType type);
  Place place(std::string_view text);
  /// Without subscripts, an array stands for its first element.
  Place place(std::string_view name, std::optional<std::string_view> subscripts);
  Address load(const Place& from);
  void store(const Place& to, const ExpressionGraph& graph, NodeId node);
  void assign(std::string_view target, std::string_view text);
  /// Returns the address of the result.
  Address call(std::string_view name, std::string_view arguments);

  /// The number of an array's element, from 0, as a node and a constant to add to it.
  std::pair<NodeId, double> element_number(std::string_view name, std::string_view subscripts,
                                           ExpressionGraph& graph);

 private:
  using Code = Command::Code;

  NodeId read(Address address, ExpressionGraph& graph) const;
  TypedNode read_name(std::string_view name, ExpressionGraph& graph);
  std::optional<TypedNode> read_reference(std::string_view name, std::string_view arguments,
                                          ExpressionGraph& graph);
  TypedNode expand(std::string_view name, std::string_view arguments, ExpressionGraph& graph);
  void require_value(const Symbol& symbol) const;
  Program::Argument pass(std::string_view text);
  Program::Argument pass(const Place& actual);
  Program::Argument pass_copy(const ExpressionGraph& graph, NodeId node, FortranType type);

  Library& library_;
  Program& program_;
  Scope& scope_;
  int line_ = 0;
  int depth_ = 0;
  int calls_ = 0;
  /// The arguments of the statement function that is being expanded.
  std::map<std::string_view, Address> bound_;
};

}  // namespace thalweg::sif
