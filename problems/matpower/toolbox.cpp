#include "problems/matpower/toolbox.hpp"

#include "core/text.hpp"
#include "problems/matpower/columns.hpp"

namespace thalweg::matpower {
namespace {

using matlab::Call;
using matlab::Shared;
using matlab::Values;

using Constants = std::vector<std::pair<std::string_view, double>>;

Constants numbered(std::span<const std::string_view> names, Constants before = {}) {
  for (Index k = 0; k < size_of(names); ++k) before.emplace_back(names[k], k + 1);
  return before;
}

/// Columns that version 2 of the format added are returned after the results that version 1 had.
Constants with_results_first(Constants constants, Index first_added, Index first_result, Index results) {
  std::rotate(constants.begin() + first_added, constants.begin() + first_result,
              constants.begin() + first_result + results);
  return constants;
}

matlab::Function returning(const Constants& constants) {
  return {0, 0, [constants](const Call&) {
            Values values;
            for (const auto& [name, number] : constants) values.push_back(matlab::make_number(number));
            return values;
          }};
}

Values dcline_constants(const Call& call) {
  const Shared structure = matlab::make_structure();
  for (const auto& [name, number] : numbered(dcline_columns))
    structure->field_to_set(name) = matlab::make_number(number);
  count_as_part(*structure, call.context);
  return {structure};
}

Values toggle(const Call& call) {
  const std::string state = upper_case(call.text(1));
  if (call.value(0).kind != matlab::Value::Kind::structure || (state != "ON" && state != "OFF"))
    call.unsupported_form();
  Shared result = call.arguments[0];
  Shared* slot = &result;
  for (const std::string_view field :
       {std::string_view("userfcn"), std::string_view("status"), call.name.substr(call.name.find('_') + 1)}) {
    if (!*slot) *slot = matlab::make_structure();
    if ((*slot)->kind != matlab::Value::Kind::structure) call.unsupported_form();
    slot = &own(*slot, call.context).field_to_set(field);
  }
  *slot = matlab::make_number(state == "ON" ? 1 : 0);
  (*slot)->line = call.context.line;
  return {result};
}

matlab::Toolbox make_toolbox() {
  const std::pair<std::string_view, Constants> lists[] = {
      {"idx_bus", numbered(bus_columns, {{"PQ", 1}, {"PV", 2}, {"REF", 3}, {"NONE", 4}})},
      {"idx_gen", with_results_first(numbered(gen_columns), 10, 21, 4)},
      {"idx_brch", with_results_first(numbered(branch_columns), 11, 13, 6)},
      {"idx_cost", numbered(cost_columns, {{"PW_LINEAR", 1}, {"POLYNOMIAL", 2}})}};
  matlab::Toolbox box{{{"idx_dcline", {0, 0, dcline_constants}},
                       {"idx_area", returning({{"AREA_I", 1}, {"PRICE_REF_BUS", 2}})}}};
  for (const auto& [function, constants] : lists) {
    box.functions[function] = returning(constants);
    for (const auto& [name, number] : constants)
      box.scripts["define_constants"][std::string(name)] = matlab::make_number(number);
  }
  for (const char* function : {"toggle_dcline", "toggle_reserves", "toggle_iflims", "toggle_softlims"})
    box.functions[function] = {2, 2, toggle};
  return box;
}

}  // namespace

const matlab::Toolbox& toolbox() {
  static const matlab::Toolbox box = make_toolbox();
  return box;
}

}  // namespace thalweg::matpower
