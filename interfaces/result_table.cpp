#include "interfaces/result_table.hpp"

#include <fmt/core.h>

#include "core/types.hpp"
#include "interfaces/campaign/csv.hpp"

namespace thalweg {

std::string result_to_csv(const ProblemData& data, const Result& result) {
  std::string text = "name,kind,value,lower,upper,multiplier\n";
  const auto add_row = [&](const std::string& name, std::string_view kind, Index k,
                           std::initializer_list<const std::vector<double>*> columns) {
    text += fmt::format("{},{}", campaign::csv_text(name), kind);
    for (const std::vector<double>* column : columns)
      text += ',' + campaign::csv_number(k < size_of(*column) ? (*column)[k] : not_a_number);
    text += '\n';
  };
  for (Index j = 0; j < data.variables(); ++j)
    add_row(data.variable_name(j), "variable", j, {&result.x, &data.x_lower, &data.x_upper, &result.z});
  for (Index i = 0; i < data.constraints(); ++i)
    add_row(data.constraint_name(i), "constraint", i, {&result.c, &data.c_lower, &data.c_upper, &result.y});
  return text;
}

}  // namespace thalweg
