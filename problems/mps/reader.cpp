#include "problems/mps/reader.hpp"

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/text.hpp"
#include "problems/mps/sections.hpp"
#include "problems/sif/cards.hpp"
#include "problems/sif/mirrored.hpp"

namespace thalweg::mps {
namespace {

/// The sum of an N row that is not the objective.
constexpr PatternModel::Sum dropped = -1;

/// Nothing in a file says which layout it has, and most files read the same in both. If neither will do, the
/// fault is that of the one that came further.
Contents read_either_layout(std::string_view text) {
  try {
    return read_sections(text, Layout::free);
  } catch (const sif::Fault& as_free) {
    try {
      return read_sections(text, Layout::fixed);
    } catch (const sif::Fault& as_fixed) {
      throw sif::Fault(as_fixed.line > as_free.line ? as_fixed : as_free);
    } catch (const NotFixedFormat&) {
      throw sif::Fault(as_free);
    }
  }
}

void note_names(ProblemData& data, std::string_view what, const sif::NameTable& names,
                const std::vector<Index>& numbers) {
  if (numbers.empty()) return;
  const auto name = [&](int k) { return std::string(names.name(numbers[k])); };
  data.notes.push_back(fmt::format("{}: {}", what, list_first(std::ssize(numbers), name)));
}

/// Returns the integer variables.
std::vector<Index> add_columns(const Contents& contents, PatternModel& model) {
  std::vector<Index> integers, freed;
  for (Index j = 0; j < size_of(contents.columns); ++j) {
    const auto& [lower, upper, integer] = contents.columns[j];
    const bool negative = !lower && upper && *upper < 0;
    const bool binary = integer && !lower && !upper;
    model.add_variable(0, lower.value_or(negative ? -infinity : 0), upper.value_or(binary ? 1 : infinity),
                       std::string(contents.column_names.name(j)));
    if (negative) freed.push_back(j);
    if (integer) integers.push_back(j);
  }
  note_names(model.data(), "a negative upper bound removes the lower bound of 0", contents.column_names,
             freed);
  return integers;
}

std::pair<double, double> bounds_of(const Contents::Row& row) {
  const double width = std::abs(row.range.value_or(row.kind == 'E' ? 0 : infinity));
  const bool upwards = row.kind == 'G' || (row.kind == 'E' && row.range.value_or(0) > 0);
  const double signed_width = upwards ? width : -width;
  const double other = std::isinf(width) ? signed_width : row.right_side + signed_width;
  return upwards ? std::pair(row.right_side, other) : std::pair(other, row.right_side);
}

/// Returns each row's sum.
std::vector<PatternModel::Sum> add_rows(const Contents& contents, PatternModel& model) {
  std::vector<PatternModel::Sum> sums;
  std::vector<Index> unused;
  for (Index i = 0; i < size_of(contents.rows); ++i) {
    const Contents::Row& row = contents.rows[i];
    if (i == contents.objective) {
      sums.push_back(PatternModel::objective);
      model.add_constant(PatternModel::objective, -row.right_side);
    } else if (row.kind == 'N') {
      sums.push_back(dropped);
      unused.push_back(i);
    } else {
      const auto [lower, upper] = bounds_of(row);
      sums.push_back(model.add_constraint(lower, upper, std::string(contents.row_names.name(i))));
    }
  }
  note_names(model.data(), "N rows other than the objective are dropped", contents.row_names, unused);
  return sums;
}

/// Solvers disagree on what a repeated coefficient means, so it is refused.
void add_coefficients(Contents& contents, std::span<const PatternModel::Sum> sums, PatternModel& model) {
  const auto place = [](const Contents::Coefficient& c) { return std::pair(c.column, c.line); };
  if (!std::ranges::is_sorted(contents.coefficients, {}, place))
    std::ranges::sort(contents.coefficients, {}, place);
  std::vector<Index> last_column(sums.size(), -1);
  for (const auto& [row, column, value, line] : contents.coefficients) {
    if (last_column[row] == column) {
      sif::fail(line, "column '{}' has a second coefficient in row '{}'", contents.column_names.name(column),
                contents.row_names.name(row));
    }
    last_column[row] = column;
    if (sums[row] != dropped) model.add_linear(sums[row], column, value);
  }
}

void add_quadratic(const Contents::Quadratic& section, PatternModel::Sum sum, PatternModel& model) {
  const std::vector<bool> mirrored = sif::find_mirrored(section.entries);
  const bool triangle = section.form == Contents::Form::triangle;
  const double factor = section.form == Contents::Form::whole ? 1 : 0.5;
  bool lopsided = false;
  for (std::size_t k = 0; k < mirrored.size(); ++k) {
    const auto& [row, column, value] = section.entries[k];
    const bool alone = row != column && !mirrored[k];
    model.add_quadratic(sum, row, column, (alone && triangle ? 2 : 1) * factor * value);
    lopsided = lopsided || (alone && section.form == Contents::Form::halved);
  }
  if (lopsided) {
    model.data().notes.emplace_back(
        "QMATRIX is not symmetric, and is taken as it stands: one triangle belongs under QUADOBJ");
  }
}

}  // namespace

PatternModel read(std::string_view text, const std::string& file, Integers integers) {
  try {
    Contents contents = read_either_layout(text);
    PatternModel model(contents.name);
    model.data().maximise = contents.maximise;
    model.data().notes = std::move(contents.notes);
    refuse_or_relax(integers, add_columns(contents, model), model.data(), file, contents.first_integer_line);
    const std::vector<PatternModel::Sum> sums = add_rows(contents, model);
    add_coefficients(contents, sums, model);
    for (const Contents::Quadratic& section : contents.quadratics) {
      const PatternModel::Sum sum = section.row ? sums[*section.row] : PatternModel::objective;
      if (sum != dropped) add_quadratic(section, sum, model);
    }
    return model;
  } catch (const sif::Fault& fault) {
    throw InputError(file, fault.line, fault.what());
  }
}

}  // namespace thalweg::mps
