#include "problems/nl/calls.hpp"

#include <fmt/core.h>

namespace thalweg::nl {

void Calls::read_declaration() {
  const std::int64_t number = source_.integer();
  for (int k = 0; k < 2; ++k) source_.integer();  // what arguments it takes, which its library knows best
  if (!numbers_.try_emplace(number, size_of(names_)).second)
    source_.fail(fmt::format("function {} has an F segment already", number));
  names_.emplace_back(source_.name());
  source_.end_record();
}

Index Calls::read_function() {
  const std::int64_t number = source_.integer();
  const auto found = numbers_.find(number);
  if (found == numbers_.end()) source_.fail(fmt::format("f{} is used before its F segment", number));
  return found->second;
}

NodeId Calls::read_text() {
  texts_.emplace_back(source_.text());
  return -size_of(texts_);
}

NodeId Calls::call(Index function, std::span<const NodeId> arguments) {
  using Kind = CallArgument::Kind;
  const Formula& formula = finder_.formula();
  std::vector<CallArgument> signature;
  std::vector<NodeId> variables;
  std::vector<double> constants;
  for (const NodeId id : arguments) {
    if (id < 0) {
      signature.push_back({Kind::text, std::move(texts_[-1 - id])});
    } else if (formula.is_constant(id)) {
      signature.push_back({Kind::constant});
      constants.push_back(formula[id].value);
    } else {
      signature.push_back({Kind::variable});
      variables.push_back(id);
    }
  }
  const auto [entry, added] = patterns_.try_emplace({function, signature});
  if (added) {
    entry->second = model_.add_pattern({.name = names_[function],
                                        .variables = size_of(variables),
                                        .parameters = size_of(constants),
                                        .function = import_function(names_[function], std::move(signature))});
  }
  return finder_.call(entry->second, variables, constants);
}

}  // namespace thalweg::nl
