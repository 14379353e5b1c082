#include "problems/mps/sections.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.hpp"
#include "problems/sif/cards.hpp"
#include "problems/sif/limits.hpp"

namespace thalweg::mps {
namespace {

using sif::fail;
using sif::NameTable;

/// What a section holds that a smooth solver cannot model, or nothing.
std::string_view unsupported_content(std::string_view keyword) {
  static constexpr std::pair<std::string_view, std::string_view> sections[] = {
      {"SOS", "special ordered sets"},
      {"SETS", "special ordered sets"},
      {"INDICATORS", "indicator constraints"},
      {"CSECTION", "cones"},
      {"GENCONS", "general constraints"},
      {"PWLOBJ", "piecewise-linear objectives"},
      {"PWLNAM", "piecewise-linear constraints"},
      {"PWLCON", "piecewise-linear constraints"},
      {"SCENARIOS", "scenarios"}};
  for (const auto& [known, content] : sections) {
    if (keyword == known) return content;
  }
  return {};
}

class SectionReader {
 public:
  explicit SectionReader(Layout layout) : layout_(layout) {}

  Contents run(std::string_view text) && {
    while (!text.empty() && section_ != "ENDATA") {
      ++line_;
      const std::string_view line = take_line(text);
      split_fields(line, Layout::free, fields_);
      if (fields_.empty() || line.front() == '*' || open_section(line)) continue;
      // Markers and the objective's sense keep to no columns, even in fixed format.
      const bool columns = layout_ == Layout::fixed && reader_ != &SectionReader::read_sense &&
                           line.find("'MARKER'") == std::string_view::npos;
      if (columns && !split_fields(line, layout_, fields_)) throw NotFixedFormat{};
      if (!fields_.empty()) (this->*reader_)();
    }
    if (section_.empty()) fail(1, "the file has no sections: an MPS file starts with NAME or ROWS");
    if (section_ != "ENDATA") fail(line_, "the file ends before ENDATA: is it cut short?");
    choose_objective();
    return std::move(contents_);
  }

 private:
  using Reader = void (SectionReader::*)();

  static Reader reader_of(std::string_view keyword) {
    using S = SectionReader;
    static constexpr std::pair<std::string_view, Reader> sections[] = {
        {"NAME", &S::read_nothing},       {"OBJSENSE", &S::read_sense},
        {"OBJSENS", &S::read_sense},      {"OBJNAME", &S::read_objective_name},
        {"ROWS", &S::read_row},           {"LAZYCONS", &S::read_row},
        {"USERCUTS", &S::read_row},       {"COLUMNS", &S::read_column},
        {"RHS", &S::read_right_side},     {"RANGES", &S::read_range},
        {"BOUNDS", &S::read_bound},       {"QUADOBJ", &S::read_quadratic},
        {"QSECTION", &S::read_quadratic}, {"QMATRIX", &S::read_quadratic},
        {"QCMATRIX", &S::read_quadratic}, {"ENDATA", &S::read_nothing}};
    for (const auto& [known, reader] : sections) {
      if (keyword == known) return reader;
    }
    return nullptr;
  }

  /// Data may start in column 1 and a header may be indented, so the number of fields counts as well.
  bool open_section(std::string_view line) {
    const bool indented = fields_[0].data() != line.data();
    if (indented && (fields_.size() > 1 || layout_ == Layout::fixed)) return false;
    const std::string keyword = upper_case(fields_[0]);
    const bool long_header = keyword == "CSECTION" || (keyword == "NAME" && contents_.rows.empty());
    if (fields_.size() > 2 && !long_header && layout_ == Layout::free) return false;
    if (const std::string_view content = unsupported_content(keyword); !content.empty())
      fail(line_, "{} (section {}) are not supported", content, keyword);
    const Reader reader = reader_of(keyword);
    if (reader == nullptr) {
      const bool data =
          reader_ == &SectionReader::read_sense || reader_ == &SectionReader::read_objective_name;
      if (!indented && !data && fields_.size() == 1) fail(line_, "unknown section '{}'", shown(0));
      return false;
    }
    section_ = keyword;
    reader_ = reader;
    set_name_.reset();
    other_set_noted_ = false;
    const std::string_view argument = trim(line.substr(fields_[0].data() - line.data() + keyword.size()));
    if (keyword == "NAME" && fields_.size() > 1) contents_.name = fields_[1];
    fields_.assign(argument.empty() ? 0 : 1, argument);
    if (reader == &SectionReader::read_quadratic) open_quadratic();
    if (keyword.starts_with("OBJ") && !argument.empty()) (this->*reader)();
    return true;
  }

  /// A field, cut to a length that suits a message.
  std::string_view shown(std::size_t field) const { return fields_[field].substr(0, 255); }

  [[noreturn]] void expected(std::string_view what) const {
    fail(line_, "a line of {} should have {}", section_, what);
  }

  /// Drops a comment that starts with "$" in this field or a later one. A name may start so too.
  void drop_comment(std::size_t first) {
    for (std::size_t k = first; k < fields_.size(); ++k) {
      if (fields_[k].starts_with('$') && contents_.row_names.find(fields_[k]) == NameTable::absent &&
          contents_.column_names.find(fields_[k]) == NameTable::absent)
        fields_.resize(k);
    }
  }

  double number(std::size_t field) const {
    const std::optional<double> plain = parse_number(fields_[field]);
    const double value = plain ? *plain : sif::parse_fortran_number(fields_[field]);
    if (std::isnan(value)) fail(line_, "'{}' should be a number", shown(field));
    return value;
  }

  double coefficient(std::size_t field) {
    if (++terms_ > sif::limits::terms)
      fail(line_, "more than the limit of {} coefficients", sif::limits::terms);
    const double value = number(field);
    if (std::isinf(value)) fail(line_, "the coefficient '{}' is infinite", shown(field));
    return value;
  }

  Index find(const NameTable& names, std::size_t field, std::string_view what) const {
    const Index found = names.find(fields_[field]);
    if (found == NameTable::absent) fail(line_, "unknown {} '{}'", what, shown(field));
    return found;
  }
  Index row(std::size_t field) const { return find(contents_.row_names, field, "row"); }
  Index column(std::size_t field) const { return find(contents_.column_names, field, "column"); }

  Index add(NameTable& names, std::size_t field, std::string_view what) const {
    if (names.size() == sif::limits::names)
      fail(line_, "more than the limit of {} {}", sif::limits::names, what);
    return names.add(fields_[field]);
  }

  /// A section may give several named sets of values. The first counts, and a line with no name is in it.
  bool in_first_set(std::string_view name) {
    if (!set_name_) set_name_ = name;
    if (name == *set_name_) return true;
    if (!std::exchange(other_set_noted_, true))
      contents_.notes.push_back(fmt::format("{} has several sets: only '{}' is used", section_, *set_name_));
    return false;
  }

  void read_nothing() { fail(line_, "'{}' stands before the ROWS section", shown(0)); }

  void read_sense() {
    const std::string sense = upper_case(fields_[0]);
    contents_.maximise = sense == "MAX" || sense == "MAXIMIZE" || sense == "MAXIMISE";
    if (!contents_.maximise && sense != "MIN" && sense != "MINIMIZE" && sense != "MINIMISE")
      fail(line_, "the objective's sense should be MIN or MAX, not '{}'", shown(0));
  }

  void read_objective_name() {
    objective_name_ = fields_[0];
    objective_line_ = line_;
  }

  void choose_objective() {
    const auto first = std::ranges::find(contents_.rows, 'N', &Contents::Row::kind);
    if (first != contents_.rows.end())
      contents_.objective = static_cast<Index>(first - contents_.rows.begin());
    if (objective_name_.empty()) return;
    const Index named = contents_.row_names.find(objective_name_);
    if (named == NameTable::absent || contents_.rows[named].kind != 'N')
      fail(objective_line_, "OBJNAME names '{}', which is no N row", objective_name_);
    contents_.objective = named;
  }

  void read_row() {
    drop_comment(2);
    const std::string kind = upper_case(fields_[0]);
    if (kind == "N" && fields_.size() == 6)
      fail(line_, "several objectives with priorities are not supported");
    if (fields_.size() != 2) expected("a type and a name");
    if (kind != "N" && kind != "E" && kind != "G" && kind != "L")
      fail(line_, "a row's type should be N, E, G or L, not '{}'", shown(0));
    if (add(contents_.row_names, 1, "rows") < size_of(contents_.rows))
      fail(line_, "row '{}' is declared twice", shown(1));
    contents_.rows.push_back({kind[0], 0, {}});
  }

  void make_integer(Contents::Column& variable) {
    variable.integer = true;
    if (contents_.first_integer_line == 0) contents_.first_integer_line = line_;
  }

  void read_marker(std::string_view kind) {
    if (kind == "'SOSORG'") fail(line_, "special ordered sets (marker 'SOSORG') are not supported");
    if (kind != "'INTORG'" && kind != "'INTEND'") fail(line_, "a marker should be 'INTORG' or 'INTEND'");
    among_integers_ = kind == "'INTORG'";
  }

  void read_column() {
    drop_comment(1);
    const auto marker = std::ranges::find(fields_, "'MARKER'");
    if (marker != fields_.end()) return read_marker(marker + 1 == fields_.end() ? "" : marker[1]);
    if (fields_.size() % 2 == 0 || fields_.size() > 5) expected("a column, and one or two rows with values");
    const Index variable = add(contents_.column_names, 0, "columns");
    if (variable == size_of(contents_.columns)) contents_.columns.emplace_back();
    if (among_integers_) make_integer(contents_.columns[variable]);
    for (std::size_t k = 1; k < fields_.size(); k += 2)
      contents_.coefficients.push_back({row(k), variable, coefficient(k + 1), line_});
  }

  template <class Value>
  void read_row_values(Value Contents::Row::* member) {
    drop_comment(2);
    if (fields_.size() < 2 || fields_.size() > 5) expected("a set's name, and one or two rows with values");
    const std::size_t first = fields_.size() % 2;
    if (first == 1 && !in_first_set(fields_[0])) return;
    for (std::size_t k = first; k < fields_.size(); k += 2) {
      Contents::Row& target = contents_.rows[row(k)];
      target.*member = number(k + 1);
      if (target.kind == 'N' && std::isinf(target.right_side)) fail(line_, "an N row's constant is infinite");
    }
  }
  void read_right_side() { read_row_values(&Contents::Row::right_side); }
  void read_range() { read_row_values(&Contents::Row::range); }

  void read_bound() {
    drop_comment(3);
    const std::string kind = upper_case(fields_[0]);
    if (kind == "SC" || kind == "SI")
      fail(line_, "semicontinuous variables (bound {}) are not supported", kind);
    const bool lower = kind == "LO" || kind == "LI" || kind == "FX";
    const bool upper = kind == "UP" || kind == "UI" || kind == "FX";
    if (!lower && !upper && kind != "FR" && kind != "MI" && kind != "PL" && kind != "BV")
      fail(line_, "unknown type of bound '{}'", shown(0));
    if (fields_.size() < (lower || upper ? 3U : 2U) || fields_.size() > 4)
      expected("a type, a set's name, a column and a value");
    // The set's name may be left out, and a type that needs no value may have one.
    const auto is_column = [&](int k) {
      return contents_.column_names.find(fields_[k]) != NameTable::absent;
    };
    const bool named = fields_.size() == 4 ||
                       (fields_.size() == 3 &&
                        (lower || upper ? is_column(2) && !is_column(1) : is_column(2) || !is_column(1)));
    if (named && (lower || upper) && fields_.size() == 3) fail(line_, "the {} bound has no value", kind);
    if (named && !in_first_set(fields_[1])) return;
    Contents::Column& variable = contents_.columns[column(named ? 2 : 1)];
    if (lower) variable.lower = number(fields_.size() - 1);
    if (upper) variable.upper = number(fields_.size() - 1);
    if (kind == "FR" || kind == "MI") variable.lower = -infinity;
    if (kind == "FR" || kind == "PL") variable.upper = infinity;
    if (kind == "BV") variable = {0, 1};
    if (kind == "BV" || kind == "LI" || kind == "UI") make_integer(variable);
  }

  void open_quadratic() {
    using enum Contents::Form;
    const Contents::Form form = section_ == "QMATRIX" ? halved : (section_ == "QCMATRIX" ? whole : triangle);
    if (form == whole && fields_.empty()) fail(line_, "QCMATRIX should name its row");
    const bool has_row = !fields_.empty() && (form == whole || section_ == "QSECTION");
    contents_.quadratics.push_back({has_row ? std::optional(row(0)) : std::nullopt, form, {}});
  }

  void read_quadratic() {
    drop_comment(3);
    if (fields_.size() != 3 && fields_.size() != 5) expected("two columns and a value");
    for (std::size_t k = 1; k < fields_.size(); k += 2)
      contents_.quadratics.back().entries.push_back({column(0), column(k), coefficient(k + 1)});
  }

  Layout layout_;
  Contents contents_;
  int line_ = 0;
  std::vector<std::string_view> fields_;
  std::string section_;
  Reader reader_ = &SectionReader::read_nothing;
  std::optional<std::string_view> set_name_;
  bool other_set_noted_ = false;
  bool among_integers_ = false;
  std::string_view objective_name_;
  int objective_line_ = 0;
  std::size_t terms_ = 0;
};

}  // namespace

Contents read_sections(std::string_view text, Layout layout) { return SectionReader(layout).run(text); }

}  // namespace thalweg::mps
