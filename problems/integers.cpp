#include "problems/integers.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/text.hpp"

namespace thalweg {

void refuse_or_relax(Integers choice, std::span<const Index> variables, ProblemData& data,
                     std::string_view file, int line) {
  if (variables.empty()) return;
  const std::string names =
      list_first(std::ssize(variables), [&](Index k) { return data.variable_name(variables[k]); });
  if (choice == Integers::refuse) {
    throw InputError(file, line,
                     fmt::format("integer variables are not supported: {}. To treat them as continuous, "
                                 "use --relax-integers",
                                 names));
  }
  data.notes.push_back("integer variables are treated as continuous: " + names);
}

}  // namespace thalweg
