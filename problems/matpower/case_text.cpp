#include "problems/matpower/case_text.hpp"

#include <fmt/format.h>

#include <cmath>
#include <iterator>

#include "problems/matpower/columns.hpp"
#include "problems/matpower/matlab/scanner.hpp"

namespace thalweg::matpower {
namespace {

std::span<const std::string_view> headings_of(std::string_view field) {
  if (field == "mpc.bus") return bus_columns;
  if (field == "mpc.gen") return gen_columns;
  if (field == "mpc.branch") return branch_columns;
  if (field == "mpc.dcline") return dcline_columns;
  if (field == "mpc.gencost" || field == "mpc.dclinecost") return cost_columns;
  return {};
}

bool is_all_known(const matlab::Value& value) {
  return !value.why_unknown &&
         std::ranges::all_of(value.items, [](const matlab::Shared& item) { return is_all_known(*item); });
}

class CaseWriter {
 public:
  void write_field(const std::string& name, const matlab::Value& value) {
    if (value.kind == matlab::Value::Kind::structure && !value.items.empty()) {
      for (std::size_t k = 0; k < value.items.size(); ++k)
        write_field(name + '.' + value.names[k], *value.items[k]);
    } else if (!is_all_known(value)) {
      print("% {} is left out: the code that makes it is not supported.\n", name);
    } else {
      if (!headings_of(name).empty()) print("\n%\t{}\n", fmt::join(headings_of(name), "\t"));
      print("{} = ", name);
      write_value(value);
      text += ";\n";
    }
  }

  std::string text;

 private:
  template <class... Parts>
  void print(fmt::format_string<Parts...> format, Parts&&... parts) {
    fmt::format_to(std::back_inserter(text), format, std::forward<Parts>(parts)...);
  }

  void write_number(double number) {
    if (std::isfinite(number)) return print("{}", number);
    text += std::isnan(number) ? "NaN" : (number > 0 ? "Inf" : "-Inf");
  }

  void write_string(std::string_view string) {
    text += '\'';
    for (const char c : string) text.append(c == '\'' ? 2 : 1, c);
    text += '\'';
  }

  void write_value(const matlab::Value& value) {
    if (value.kind == matlab::Value::Kind::text) return write_string(value.text);
    if (value.kind == matlab::Value::Kind::structure) return write_structure(value);
    if (value.is_matrix() && value.size() == 1) return write_number(value.entries[0]);
    text += value.is_matrix() ? '[' : '{';
    for (Index k = 0; k < value.size(); ++k) {
      text += k % value.columns == 0 ? "\n\t" : "\t";
      if (value.is_matrix()) {
        write_number(value.entries[k]);
      } else {
        write_value(*value.items[k]);
      }
      if ((k + 1) % value.columns == 0) text += k + 1 == value.size() ? ";\n" : ";";
    }
    text += value.is_matrix() ? ']' : '}';
  }

  void write_structure(const matlab::Value& value) {
    text += "struct(";
    for (std::size_t k = 0; k < value.items.size(); ++k) {
      const bool cells =
          value.items[k]->kind == matlab::Value::Kind::cells;  // bare, they would make an array
      print("{}'{}', {}", k == 0 ? "" : ", ", value.names[k], cells ? "{" : "");
      write_value(*value.items[k]);
      text += cells ? "}" : "";
    }
    text += ')';
  }
};

}  // namespace

std::string case_text(const Case& mpc, std::string_view name, std::string_view remark) {
  std::string function = name.empty() || !is_letter(name[0]) ? "case_" : "";
  for (const char c : name) function += matlab::is_in_name(c) ? c : '_';
  std::string comment(remark);
  std::ranges::replace_if(comment, [](unsigned char c) { return c < ' '; }, ' ');
  CaseWriter writer;
  writer.text = fmt::format("function mpc = {:.63}\n% {}\n\n", function, comment);
  writer.write_field("mpc.version", *mpc.fields.field("version"));
  for (std::size_t k = 0; k < mpc.fields.items.size(); ++k) {
    if (mpc.fields.names[k] != "version")
      writer.write_field("mpc." + mpc.fields.names[k], *mpc.fields.items[k]);
  }
  return std::move(writer.text);
}

}  // namespace thalweg::matpower
