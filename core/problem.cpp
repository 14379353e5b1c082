#include "core/problem.hpp"

#include <fmt/core.h>

namespace thalweg {
namespace {

std::string name_or_index(const std::vector<std::string>& names, Index k, char vector) {
  return k < size_of(names) && !names[k].empty() ? names[k] : fmt::format("{}[{}]", vector, k);
}

}  // namespace

std::string ProblemData::variable_name(Index j) const { return name_or_index(variable_names, j, 'x'); }

std::string ProblemData::constraint_name(Index i) const { return name_or_index(constraint_names, i, 'c'); }

}  // namespace thalweg
