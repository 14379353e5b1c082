#include "problems/nl/header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace thalweg::nl {
namespace {

using Counts = std::array<Index, 6>;

/// A line of counts, of which later ones were added over the years and may be missing.
Counts read_counts(Source& source, std::size_t required) {
  Counts counts{};
  for (std::size_t k = 0; k < counts.size() && (k < required || !source.at_end_of_record()); ++k) {
    const std::int64_t value = source.integer();
    if (value < 0 || value > std::numeric_limits<Index>::max())
      source.fail(fmt::format("the count {} is out of range", value));
    counts[k] = static_cast<Index>(value);
  }
  return counts;
}

/// Each of these takes a byte or more, so a false count is refused before anything is allocated for it.
Index backed_count(const Source& source, std::int64_t count, std::string_view what) {
  constexpr std::int64_t limit = 50'000'000;
  if (count > limit) source.fail(fmt::format("{} {}: the limit is {}", count, what, limit));
  if (static_cast<std::size_t>(count) > source.size())
    source.fail(fmt::format("the file has no room for {} {}: is it cut short?", count, what));
  return static_cast<Index>(count);
}

void read_options(Source& source, Header& header) {
  constexpr std::int64_t most_options = 9;
  const std::int64_t count = source.at_end_of_record() ? 0 : source.integer();
  if (count < 0 || count > most_options)
    source.fail(fmt::format("{} options, where the format allows {}", count, most_options));
  while (std::ssize(header.options) < count)
    header.options.push_back(source.at_end_of_record() ? 0 : source.integer());
  if (count >= 2 && header.options[1] == 3 && !source.at_end_of_record())
    header.bound_tolerance = source.real();
}

/// The integers come last in each class of variables: nonlinear in both, in constraints, in objectives,
/// linear.
void locate_integers(const Source& source, const Counts& nonlinear, const Counts& discrete, Header& header) {
  const std::pair<std::int64_t, std::int64_t> classes[] = {
      {nonlinear[2], discrete[2]},
      {nonlinear[0], discrete[3]},
      {std::max(nonlinear[0], nonlinear[1]), discrete[4]},
      {header.variables, std::int64_t{discrete[0]} + discrete[1]}};
  for (const auto& [end, count] : classes) {
    if (count == 0) continue;
    if (count > end || end > header.variables)
      source.fail("the counts of integer variables do not fit the others");
    header.integer_ranges.emplace_back(end - count, end);
  }
}

}  // namespace

bool is_binary(std::string_view bytes) { return bytes.find_first_of("bBzZ") == 0; }

Header read_header(Source& source) {
  if (source.at_end()) source.fail("the file is empty");
  const char form = source.letter();
  const bool binary = is_binary({&form, 1});
  if (!binary && form != 'g' && form != 'G')
    source.fail("a .nl file starts with g for text, or b for binary");
  Header header;
  read_options(source, header);
  source.skip_record();
  const auto next_line = [&](std::size_t required) {
    source.end_record();
    return read_counts(source, required);
  };

  source.at_end();
  const Counts sizes = read_counts(source, 3);
  header.variables = backed_count(source, sizes[0], "variables");
  header.constraints = backed_count(source, sizes[1], "constraints");
  header.objectives = backed_count(source, sizes[2], "objectives");
  header.logical_constraints = backed_count(source, sizes[5], "logical constraints");
  next_line(2);  // nonlinear functions
  next_line(2);  // network constraints
  const Counts nonlinear = next_line(2);
  const bool big_endian = next_line(2)[2] == 2;
  locate_integers(source, nonlinear, next_line(2), header);
  const Counts entries = next_line(2);
  header.jacobian_entries = entries[0];
  header.gradient_entries = entries[1];
  next_line(2);  // lengths of names
  std::int64_t defined = 0;
  for (const Index count : next_line(5)) defined += count;
  header.defined_variables = backed_count(source, defined, "defined variables");
  if (binary) {
    source.skip_record();
    source.switch_to_binary(big_endian, form == 'z' || form == 'Z');
  } else {
    source.end_record();
  }
  return header;
}

}  // namespace thalweg::nl
