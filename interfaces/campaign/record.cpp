#include "interfaces/campaign/record.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/text.hpp"
#include "interfaces/campaign/csv.hpp"

namespace thalweg::campaign {
namespace {

/// It has text or a number.
struct Column {
  std::string_view name;
  std::string Record::* text = nullptr;
  double Record::* number = nullptr;
  bool required = false;
};

constexpr Column columns[] = {{"label", &Record::label, nullptr, true},
                              {"problem", &Record::problem, nullptr, true},
                              {"status", &Record::status, nullptr, true},
                              {"objective", nullptr, &Record::objective},
                              {"violation", nullptr, &Record::violation},
                              {"stationarity", nullptr, &Record::stationarity},
                              {"iterations", nullptr, &Record::iterations, true},
                              {"variables", nullptr, &Record::variables},
                              {"constraints", nullptr, &Record::constraints},
                              {"read_seconds", nullptr, &Record::read_seconds},
                              {"solve_seconds", nullptr, &Record::solve_seconds, true},
                              {"peak_mib", nullptr, &Record::peak_mib},
                              {"device", &Record::device},
                              {"file", &Record::file},
                              {"options", &Record::options},
                              {"message", &Record::message}};

void read_field(const Column& column, std::string field, Record& record, std::string_view file, int line) {
  if (column.text != nullptr) {
    record.*column.text = from_csv_text(std::move(field));
    return;
  }
  if (field.empty()) return;
  std::string plain = field;
  std::ranges::replace(plain, ',', '.');  // as some spreadsheets write it
  const std::optional<double> value = parse_number(plain);
  if (!value)
    throw InputError(file, line, fmt::format("{} should be a number, not '{}'", column.name, field));
  record.*column.number = *value;
}

}  // namespace

bool Record::solved() const {
  const std::string word = upper_case(status);  // another solver's may be "Optimal"
  return word == "OPTIMAL" || word == "ACCEPTABLE";
}

std::string format_records(std::span<const Record> records) {
  std::string text;
  for (const Column& column : columns) text += fmt::format("{},", column.name);
  text += "format_version\n";
  for (const Record& record : records) {
    for (const Column& column : columns) {
      if (column.text != nullptr) text += csv_text(record.*column.text);
      if (column.number != nullptr) text += csv_number(record.*column.number);
      text += ',';
    }
    text += fmt::format("{}\n", csv_format_version);
  }
  return text;
}

std::vector<Record> parse_records(std::string_view text, std::string_view file, UnknownColumns unknown) {
  std::vector<CsvRow> rows = parse_csv(text, file);
  if (rows.empty()) throw InputError(file, 1, "the file is empty");
  const std::vector<std::string>& names = rows[0].fields;
  const auto place_of = [&](std::string_view name) {
    return static_cast<std::size_t>(std::ranges::find(names, upper_case(name), upper_case) - names.begin());
  };
  std::vector<std::size_t> places;
  for (const Column& column : columns) {
    places.push_back(place_of(column.name));
    if (column.required && places.back() == names.size())
      throw InputError(file, rows[0].line,
                       fmt::format("the first row should name the columns, and it lacks {}", column.name));
  }
  const std::size_t version = place_of("format_version");
  for (std::size_t k = 0; unknown == UnknownColumns::refuse && k < names.size(); ++k) {
    if (k != version && std::ranges::find(places, k) == places.end())
      throw InputError(
          file, rows[0].line,
          fmt::format("the column '{}' would be lost: name another file, or remove the column", names[k]));
  }

  std::vector<Record> records;
  for (auto& [line, fields] : std::span(rows).subspan(1)) {
    if (fields.size() != names.size())
      throw InputError(
          file, line,
          fmt::format("the row has {} fields, but the first has {}", fields.size(), names.size()));
    if (version < names.size() && parse_number(fields[version]) != csv_format_version)
      throw InputError(file, line,
                       fmt::format("this release reads format versions up to {}, and the row has '{}'",
                                   csv_format_version, fields[version]));
    Record& record = records.emplace_back();
    for (std::size_t k = 0; k < places.size(); ++k) {
      if (places[k] < fields.size()) read_field(columns[k], std::move(fields[places[k]]), record, file, line);
    }
    if (record.problem.empty() || record.status.empty())
      throw InputError(file, line, "the row has no problem or no status");
    if (record.solved() && !(record.solve_seconds >= 0 && record.iterations >= 0 &&
                             std::isfinite(record.solve_seconds + record.iterations)))
      throw InputError(file, line, "a solved problem needs its solve_seconds and iterations");
  }
  return records;
}

}  // namespace thalweg::campaign
