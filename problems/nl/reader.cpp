#include "problems/nl/reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "problems/nl/expressions.hpp"
#include "problems/patterns/pattern_finder.hpp"
#include "problems/read_model.hpp"

namespace thalweg::nl {
namespace {

/// The format has its own way to say that there is no bound, so a huge one counts, unless it is among the
/// numbers that modellers write for infinity.
void drop_stand_ins_for_infinity(double& lower, double& upper) {
  const auto stands_in = [](double bound) { return bound == infinite_bound || bound >= 1e30; };
  if (stands_in(-lower) && upper > -infinite_bound) lower = -infinity;
  if (stands_in(upper) && lower < infinite_bound) upper = infinity;
}

class SegmentReader {
 public:
  SegmentReader(Source& source, File& file)
      : source_(source),
        file_(file),
        header_(file.header),
        model_(file.model),
        data_(file.model.data()),
        finder_(file.model),
        calls_(source, file.model, finder_),
        expressions_(source, header_, finder_.formula(), calls_),
        has_body_(header_.constraints + header_.objectives),
        has_linear_part_(has_body_.size()) {
    for (Index j = 0; j < header_.variables; ++j) model_.add_variable(0, -infinity, infinity);
    for (Index i = 0; i < header_.constraints; ++i) model_.add_constraint(-infinity, infinity);
    file.duals.resize(header_.constraints);
  }

  void run() {
    while (!source_.at_end()) read_segment(source_.letter());
    check_complete();
    finder_.finish();
  }

 private:
  /// The constraints' sums come right after the objective's.
  static PatternModel::Sum sum_of(Index constraint) { return constraint + 1; }

  void read_segment(char kind) {
    switch (kind) {
      case 'C':
      case 'O': return read_body(kind == 'O');
      case 'J':
      case 'G': return read_linear_part(kind == 'G');
      case 'V': expressions_.read_definition(); return finder_.keep_nodes();
      case 'b': return read_bounds(has_bounds_, data_.x_lower, data_.x_upper);
      case 'r': return read_bounds(has_ranges_, data_.c_lower, data_.c_upper);
      case 'x': return read_values(data_.x_start, "variable");
      case 'd': return read_values(file_.duals, "constraint");
      case 'S': return read_suffix();
      case 'k': return skip_column_counts();
      case 'F': return calls_.read_declaration();
      default: source_.fail("a segment should start here, with one of the letters C O V F J G b r x d S k");
    }
  }

  /// Returns its number among the constraints, or among the objectives.
  Index read_function_number(bool objective, std::vector<bool>& seen) {
    const std::string_view what = objective ? "objective" : "constraint";
    const Index number = source_.index(objective ? header_.objectives : header_.constraints, what);
    const Index place = objective ? header_.constraints + number : number;
    if (seen[place]) source_.fail(fmt::format("{} {} has this segment already", what, number));
    seen[place] = true;
    return number;
  }

  void read_body(bool objective) {
    const Index number = read_function_number(objective, has_body_);
    const bool maximise = objective && source_.integer() != 0;
    source_.end_record();
    const NodeId root = expressions_.read();
    if (objective && number > 0) return finder_.discard_nodes();
    if (objective) data_.maximise = maximise;
    finder_.add(objective ? PatternModel::objective : sum_of(number), root);
  }

  void read_linear_part(bool objective) {
    const Index number = read_function_number(objective, has_linear_part_);
    const Index count = source_.count("entries");
    source_.end_record();
    (objective ? gradient_entries_ : jacobian_entries_) += count;
    for (Index k = 0; k < count; ++k) {
      const Index variable = source_.index(header_.variables, "variable");
      const double coefficient = source_.real();
      source_.end_record();
      if (!objective || number == 0)
        model_.add_linear(objective ? PatternModel::objective : sum_of(number), variable, coefficient);
    }
  }

  void read_bounds(bool& seen, std::vector<double>& lower, std::vector<double>& upper) {
    if (std::exchange(seen, true)) source_.fail("the file has this segment already");
    source_.end_record();
    for (Index k = 0; k < size_of(lower); ++k) {
      const char kind = source_.letter();
      if (kind == '5' && &lower == &data_.c_lower) {
        read_complement(k);
        continue;
      }
      if (kind < '0' || kind > '4') source_.fail("a bound should start here, with a kind from 0 to 4");
      lower[k] = kind == '0' || kind == '2' || kind == '4' ? source_.real() : -infinity;
      upper[k] = kind == '0' || kind == '1' ? source_.real() : (kind == '4' ? lower[k] : infinity);
      drop_stand_ins_for_infinity(lower[k], upper[k]);
      source_.end_record();
    }
  }

  void read_complement(Index constraint) {
    source_.integer();  // which of the variable's bounds are finite
    const std::int64_t variable = source_.integer();
    if (variable < 1 || variable > header_.variables)
      source_.fail(fmt::format("a complement counts the {} variables from 1, so it cannot be {}",
                               header_.variables, variable));
    model_.add_complement({constraint, static_cast<Index>(variable - 1)});
    source_.end_record();
  }

  void read_values(std::vector<double>& values, std::string_view what) {
    const Index count = source_.count("values");
    source_.end_record();
    for (Index k = 0; k < count; ++k) {
      const Index place = source_.index(std::ssize(values), what);
      values[place] = source_.real();
      if (std::isinf(values[place])) source_.fail(fmt::format("the start of {} {} is infinite", what, place));
      source_.end_record();
    }
  }

  void read_suffix() {
    constexpr int real_values = 4;
    const std::int64_t kind = source_.integer();
    const Index count = source_.count("values");
    Suffix suffix{static_cast<Suffix::Of>(kind & 3), std::string(source_.name())};
    if (count > 0 && (suffix.name == "sosno" || suffix.name == "sos"))
      source_.fail(
          fmt::format("special ordered sets are not supported: the suffix {} declares them", suffix.name));
    source_.end_record();
    const Index sizes[] = {header_.variables, header_.constraints, header_.objectives, 1};
    for (Index k = 0; k < count; ++k) {
      const Index place = source_.index(sizes[kind & 3], "item");
      suffix.values.emplace_back(place, (kind & real_values) != 0 ? source_.real() : source_.whole_number(4));
      source_.end_record();
    }
    file_.suffixes.push_back(std::move(suffix));
  }

  void skip_column_counts() {
    for (Index left = source_.count("column counts"); left > 0; --left) {
      source_.end_record();
      source_.integer();
    }
    source_.end_record();
  }

  /// Segments come in any order, so only this shows a file that was cut between two.
  void check_complete() const {
    const auto lacks = [&](const std::string& what) {
      source_.fail(fmt::format("the file ends without {}: is it cut short?", what));
    };
    const auto first =
        static_cast<Index>(std::find(has_body_.begin(), has_body_.end(), false) - has_body_.begin());
    if (first < header_.constraints) lacks("the C segment of constraint " + data_.constraint_name(first));
    if (first < size_of(has_body_)) lacks("the O segment of an objective");
    if (!has_bounds_ && header_.variables > 0) lacks("the variables' bounds");
    if (!has_ranges_ && header_.constraints > 0) lacks("the constraints' bounds");
    if (jacobian_entries_ < header_.jacobian_entries)
      lacks(fmt::format("{} entries of J segments", header_.jacobian_entries - jacobian_entries_));
    if (gradient_entries_ < header_.gradient_entries)
      lacks(fmt::format("{} entries of G segments", header_.gradient_entries - gradient_entries_));
  }

  Source& source_;
  File& file_;
  const Header& header_;
  PatternModel& model_;
  ProblemData& data_;
  PatternFinder finder_;
  Calls calls_;
  ExpressionReader expressions_;
  std::vector<bool> has_body_, has_linear_part_;  ///< the constraints, then the objectives
  bool has_bounds_ = false, has_ranges_ = false;
  std::int64_t jacobian_entries_ = 0, gradient_entries_ = 0;
};

/// Names that cannot be this model's are left over from another.
void drop_stale_names(Names& names, const Header& header, std::vector<std::string>& notes) {
  const auto check = [&](std::vector<std::string>& lines, std::int64_t least, std::int64_t most,
                         std::string_view extension) {
    if (lines.empty() || (std::ssize(lines) >= least && std::ssize(lines) <= most)) return;
    notes.push_back(fmt::format("the {} file is ignored, because it has {} names and the model needs {}",
                                extension, lines.size(), most));
    lines.clear();
  };
  check(names.variables, header.variables, header.variables, ".col");
  check(names.rows, header.constraints, header.constraints + header.logical_constraints + header.objectives,
        ".row");
}

void check_discrete_parts(const Header& header, Integers choice, ProblemData& data, const std::string& file) {
  constexpr int line_of_sizes = 2, line_of_integers = 7;
  if (header.logical_constraints > 0) {
    const auto name = [&](Index k) { return data.constraint_name(header.constraints + k); };
    throw InputError(
        file, line_of_sizes,
        "logical constraints are not supported: " + list_first(header.logical_constraints, name));
  }
  std::vector<Index> integers;
  for (const auto& [first, end] : header.integer_ranges) {
    for (Index j = first; j < end; ++j) integers.push_back(j);
  }
  refuse_or_relax(choice, integers, data, file, line_of_integers);
}

std::vector<std::string> read_names(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return {};
  const std::string text = read_text_file(path);
  std::vector<std::string> names;
  for (std::string_view rest = text; !rest.empty();) {
    if (const std::string_view name = trim(take_line(rest)); !name.empty()) names.emplace_back(name);
  }
  return names;
}

}  // namespace

std::vector<double> File::suffix(Suffix::Of of, std::string_view name, Index count, double missing) const {
  std::vector<double> all;
  for (const Suffix& each : suffixes) {
    if (each.of != of || each.name != name) continue;
    all.resize(count, missing);
    for (const auto& [place, value] : each.values) {
      if (place < count) all[place] = value;
    }
  }
  return all;
}

File read(std::string bytes, const std::string& file, Names names, Integers integers) {
  if (!is_binary(bytes)) bytes = decode_text(std::move(bytes), file);
  Source source(bytes, file);
  File result{read_header(source), PatternModel(model_stem(file).filename())};
  ProblemData& data = result.model.data();
  drop_stale_names(names, result.header, data.notes);
  data.variable_names = std::move(names.variables);
  data.constraint_names = std::move(names.rows);
  check_discrete_parts(result.header, integers, data, file);
  if (!data.constraint_names.empty()) data.constraint_names.resize(result.header.constraints);
  if (result.header.objectives > 1)
    data.notes.push_back(fmt::format("of the {} objectives, the first is used", result.header.objectives));
  try {
    SegmentReader(source, result).run();
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    source.fail(error.what());
  }
  return result;
}

File read_file(const std::filesystem::path& path, Integers integers) {
  const std::string stem = model_stem(path);
  std::string bytes = read_bytes(path);
  return read(std::move(bytes), path, {read_names(stem + ".col"), read_names(stem + ".row")}, integers);
}

}  // namespace thalweg::nl
