#include "interfaces/power_flow_json.hpp"

#include <cmath>

#include "problems/matpower/columns.hpp"

namespace thalweg {
namespace {

std::string key_of(const matpower::Column& column) {
  std::string key(column.name);
  for (char& c : key) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return key;
}

/// `labels` are whole numbers. A case names its rows in a cell array, such as bus_name.
template <const auto& Names>
nlohmann::ordered_json rows_of(const matpower::Case& solved, const std::string& name,
                               std::initializer_list<matpower::ColumnOf<Names>> labels,
                               std::initializer_list<matpower::ColumnOf<Names>> figures) {
  nlohmann::ordered_json rows = nlohmann::ordered_json::array();
  const matlab::Shared table = solved.fields.field(name), names = solved.fields.field(name + "_name");
  if (!table || table->columns < size_of(Names) || !table->is_matrix()) return rows;
  const bool named = names && names->kind == matlab::Value::Kind::cells && names->size() == table->rows;
  for (Index i = 0; i < table->rows; ++i) {
    nlohmann::ordered_json& row = rows.emplace_back(nlohmann::ordered_json::object());
    row.get_ref<nlohmann::ordered_json::object_t&>().reserve(labels.size() + figures.size() + 1);
    if (named && names->items[i]->kind == matlab::Value::Kind::text) row["name"] = names->items[i]->text;
    for (const matpower::Column& column : labels) {
      const double label = table->at(i, column.place);
      const bool whole = label == std::trunc(label) && std::abs(label) <= 1e15;
      row[key_of(column)] =
          whole ? nlohmann::ordered_json(static_cast<std::int64_t>(label)) : nlohmann::ordered_json(label);
    }
    for (const matpower::Column& column : figures) row[key_of(column)] = table->at(i, column.place);
  }
  return rows;
}

}  // namespace

nlohmann::ordered_json power_flow_to_json(const matpower::Case& solved) {
  return {
      {"base_mva", solved.fields.field("baseMVA")->entries[0]},
      {"bus",
       rows_of<matpower::bus_columns>(solved, "bus", {"BUS_I", "BUS_TYPE"},
                                      {"PD", "QD", "VM", "VA", "LAM_P", "LAM_Q", "MU_VMAX", "MU_VMIN"})},
      {"gen", rows_of<matpower::gen_columns>(solved, "gen", {"GEN_BUS", "GEN_STATUS"},
                                             {"PG", "QG", "VG", "MU_PMAX", "MU_PMIN", "MU_QMAX", "MU_QMIN"})},
      {"branch", rows_of<matpower::branch_columns>(
                     solved, "branch", {"F_BUS", "T_BUS", "BR_STATUS"},
                     {"PF", "QF", "PT", "QT", "MU_SF", "MU_ST", "MU_ANGMIN", "MU_ANGMAX"})},
      {"dcline", rows_of<matpower::dcline_columns>(solved, "dcline", {"F_BUS", "T_BUS", "BR_STATUS"},
                                                   {"PF", "PT", "QF", "QT", "VF", "VT", "MU_PMIN", "MU_PMAX",
                                                    "MU_QMINF", "MU_QMAXF", "MU_QMINT", "MU_QMAXT"})}};
}

}  // namespace thalweg
