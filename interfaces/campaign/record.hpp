#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"

namespace thalweg::campaign {

/// Raised when a column changes its meaning or is removed.
inline constexpr int csv_format_version = 1;

/// One problem's row in a campaign's CSV file. An unknown number is NaN.
struct Record {
  bool solved() const;

  std::string label;  ///< of the run, which its shards share
  std::string problem, status;
  double objective = not_a_number, violation = not_a_number, stationarity = not_a_number;
  double iterations = not_a_number, variables = not_a_number, constraints = not_a_number;
  double read_seconds = not_a_number, solve_seconds = not_a_number, peak_mib = not_a_number;
  std::string device, file, options, message;
};

std::string format_records(std::span<const Record> records);

/// One who will write the records back must refuse the columns that they leave out.
enum class UnknownColumns : std::uint8_t { ignore, refuse };

/// Columns may come in any order. Throws InputError, naming `file`.
std::vector<Record> parse_records(std::string_view text, std::string_view file,
                                  UnknownColumns unknown = UnknownColumns::ignore);

}  // namespace thalweg::campaign
