#pragma once

#include <set>

#include "problems/matpower/matlab/functions.hpp"
#include "problems/matpower/matlab/parser.hpp"

namespace thalweg::matlab {

using Variables = std::map<std::string, Shared, std::less<>>;

/// What code may call beside MATLAB's own functions.
struct Toolbox {
  Functions functions;
  std::map<std::string_view, Variables> scripts;  ///< and the variables that each sets
};

/// The variables of a run. It evaluates expressions, and assigns their values.
class Workspace {
 public:
  /// `own_functions` are those that the file defines, which hide any others of their names.
  Workspace(const Toolbox& toolbox, std::set<std::string_view> own_functions, Context& context)
      : toolbox_(toolbox), own_functions_(std::move(own_functions)), context_(context) {}

  /// Never an unknown value.
  Shared evaluate(const Node& node);

  /// `targets` is one, or several in brackets. If the source is unsupported, they become unknown.
  void assign(const Node& targets, const Node& source);

  Variables variables;

 private:
  Shared compute(const Node& node);
  Shared compute_binary(const Node& node);
  Shared compute_matrix(const Node& node);
  Shared compute_cells(const Node& node);
  Values evaluate_each(std::span<const Node> nodes);
  Values subscripts(const Node& index, const Value& indexed);
  std::string field_name(const Node& field);

  /// Empty unless the node is a call.
  std::string_view function_called(const Node& node) const;
  Values call(const Node& node, std::size_t results);

  Shared& slot_of(const Node& target);
  void store(const Node& target, Shared value);
  void delete_entries(const Node& target);
  void make_unknown(const Node& target, const Unsupported& cause);

  const Toolbox& toolbox_;
  std::set<std::string_view> own_functions_;
  Context& context_;
  std::optional<Index> end_;  ///< in the subscript that is being evaluated
};

}  // namespace thalweg::matlab
