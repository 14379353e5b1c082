#include "problems/matpower/case.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "problems/matpower/matlab/interpreter.hpp"
#include "problems/matpower/toolbox.hpp"

namespace thalweg::matpower {
namespace {

/// A field that would change the answer, and that the model has no place for.
struct Extension {
  std::string_view field, meaning, toggle;
};

constexpr Extension extensions[] = {{"reserves", "reserve requirements", "reserves"},
                                    {"if", "interface flow limits", "iflims"},
                                    {"softlims", "soft limits", "softlims"},
                                    {"A", "the user's linear constraints"},
                                    {"N", "the user's costs"},
                                    {"Cw", "the user's costs"},
                                    {"z0", "the user's variables"},
                                    {"user_constraints", "the user's nonlinear constraints"},
                                    {"bus3p", "three-phase buses"},
                                    {"buslink", "links to three-phase buses"},
                                    // These are not MATPOWER's own, but those of PowerModels and MatACDC.
                                    {"storage", "storage units"},
                                    {"switch", "switches"},
                                    {"ne_branch", "candidate branches"},
                                    {"busdc", "a DC grid"},
                                    {"dcbus", "a DC grid"}};

bool has_content(const matlab::Value& value) {
  if (known(value).kind != matlab::Value::Kind::structure) return value.size() > 0;
  return std::ranges::any_of(value.items, [](const matlab::Shared& item) { return has_content(*item); });
}

matlab::Shared toggle_state(const Case& mpc, std::string_view extension) {
  const matlab::Shared callbacks = mpc.fields.field("userfcn");
  const matlab::Shared states = callbacks ? known(*callbacks).field("status") : nullptr;
  return states ? known(*states).field(extension) : nullptr;
}

void refuse_extensions(const Case& mpc, std::string_view file) {
  for (const auto& [name, meaning, toggle] : extensions) {
    const matlab::Shared field = mpc.fields.field(name), state = toggle_state(mpc, toggle);
    if (mpc.switches_off(toggle) || !(state || (field && (field->why_unknown || has_content(*field)))))
      continue;
    throw InputError(
        file, (field ? field : state)->line,
        fmt::format("mpc.{} ({}) is not supported: remove it to solve the case without", name, meaning));
  }
  if (const matlab::Shared callbacks = mpc.fields.field("userfcn");
      callbacks && has_content(*callbacks) && callbacks->names != std::vector<std::string>{"status"})
    throw InputError(file, callbacks->line, "mpc.userfcn (the user's callbacks) is not supported");
}

/// Version 1 returns its tables one by one.
matlab::Value gather_version_1(const matlab::Outcome& outcome, std::string_view file) {
  std::vector<std::string_view> names{"baseMVA", "bus", "gen", "branch", "areas", "gencost"};
  if (outcome.results.size() != 4 && outcome.results.size() != names.size())
    throw InputError(file, 1,
                     "the function should return one structure, or the four or six tables of version 1");
  matlab::Value fields = *matlab::make_structure();
  fields.field_to_set("version") = matlab::make_text("1");
  for (std::size_t k = 0; k < outcome.results.size(); ++k) {
    if (const auto found = outcome.variables.find(outcome.results[k]); found != outcome.variables.end())
      fields.field_to_set(names[k]) = found->second;
  }
  return fields;
}

/// Version 1 has results where version 2 has capability curves and angle limits.
void keep_first_columns(matlab::Value& fields, std::string_view name, Index count) {
  const matlab::Shared old = fields.field(name);
  if (!old || !old->is_matrix() || old->columns <= count) return;
  matlab::Value table{.rows = old->rows, .columns = count, .line = old->line, .row_lines = old->row_lines};
  for (Index i = 0; i < old->rows; ++i)
    table.entries.insert(table.entries.end(), old->row(i).begin(), old->row(i).begin() + count);
  fields.field_to_set(name) = std::make_shared<matlab::Value>(std::move(table));
}

void convert_to_version_2(matlab::Value& fields, std::string_view file) {
  const matlab::Shared version = fields.field("version");
  const auto is = [&](int number) {
    return known(*version).text == std::to_string(number) ||
           version->entries == std::vector<double>(1, number);
  };
  if (version && is(1)) {
    keep_first_columns(fields, "gen", 10);
    keep_first_columns(fields, "branch", 11);
  } else if (version && !is(2)) {
    throw InputError(file, version->line, "only versions 1 and 2 of MATPOWER's case format are supported");
  }
  fields.field_to_set("version") = matlab::make_text("2");
}

matlab::Value returned_structure(const matlab::Outcome& outcome, std::string_view file) {
  const std::string name = outcome.results.empty() ? "mpc" : outcome.results[0];
  const auto found = outcome.variables.find(name);
  if (found == outcome.variables.end() || known(*found->second).kind != matlab::Value::Kind::structure)
    throw InputError(
        file, outcome.last_line,
        fmt::format("the code ends without a structure '{:.63}': is this a whole MATPOWER case?", name));
  return *found->second;
}

}  // namespace

bool Case::switches_off(std::string_view extension) const {
  const matlab::Shared state = toggle_state(*this, extension);
  return state && known(*state).entries == std::vector<double>{0};
}

Case read_case(std::string_view text, std::string_view file) {
  const matlab::Outcome outcome = matlab::run_file(text, file, toolbox());
  Case mpc{outcome.function,
           outcome.results.size() > 1 ? gather_version_1(outcome, file) : returned_structure(outcome, file),
           outcome.last_line};
  convert_to_version_2(mpc.fields, file);
  refuse_extensions(mpc, file);
  return mpc;
}

}  // namespace thalweg::matpower
