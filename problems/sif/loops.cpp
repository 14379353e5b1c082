#include "problems/sif/loops.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "problems/sif/limits.hpp"
#include "problems/sif/sections.hpp"

namespace thalweg::sif {
namespace {

/// The name that a card lets the user set, or nothing.
std::string_view settable_name(const Card& card) {
  const std::string_view code = card.field(1);
  const bool marked = card.text.find("$-PARAMETER") != std::string_view::npos;
  return marked && (code == "IE" || code == "RE") ? card.field(2) : std::string_view{};
}

}  // namespace

LoopRange range_of(Step& loop, Parameters& parameters) {
  const int line = loop.statement.card.line;
  const std::int64_t first = parameters.integer(loop.statement, 3);
  const std::int64_t last = parameters.integer(loop.statement, 5);
  const std::int64_t increment = loop.increment ? parameters.integer(*loop.increment, 3) : 1;
  if (increment == 0) fail(line, "the loop's increment is zero");
  const std::int64_t passes = std::max<std::int64_t>(0, (last - first + increment) / increment);
  return {first, increment, passes};
}

void check_passes(const LoopRange& range, int line) {
  if (range.passes > limits::loop_passes)
    fail(line, "a loop of {} passes: the limit is {}", range.passes, limits::loop_passes);
}

void check_overrides(std::span<const Card> cards, const ParameterValues& overrides) {
  if (overrides.empty()) return;
  std::set<std::string_view> names;
  int line = 0;
  for (const Card& card : cards) {
    if (card.is_indicator() || settable_name(card).empty()) continue;
    names.insert(settable_name(card));
    if (line == 0) line = card.line;
  }
  for (const auto& [name, value] : overrides) {
    if (names.empty()) fail(0, "cannot set '{}': the file has no $-PARAMETER lines", name);
    if (!names.contains(name))
      fail(line, "cannot set '{}': the file's parameters are {}", name, fmt::join(names, ", "));
  }
}

void StepBuilder::require_closed_loops() const {
  if (open_.empty()) return;
  const Card& card = open_.back().statement.card;
  fail(card.line, "the loop over {} is not closed by an OD or ND card", card.field(2));
}

void StepBuilder::read(const Card& card) {
  const std::string_view code = card.field(1);
  if (code == "DO") {
    if (open_.size() == limits::loop_depth)
      fail(card.line, "loops nested more than {} deep", limits::loop_depth);
    open_.emplace_back().statement = parameters_.parse(card, false);
  } else if (code == "DI") {
    set_increment(card);
  } else if (code == "OD") {
    if (!open_.empty()) close_loop();
  } else if (code == "ND") {
    while (!open_.empty()) close_loop();
  } else {
    Step step;
    step.assignment = Parameters::is_assignment(code);
    step.statement =
        parameters_.parse(card, step.assignment ? code[0] == 'A' : Sections::has_array_names(code));
    if (step.assignment && !overrides_.empty()) apply_override(step.statement);
    add(std::move(step));
  }
}

void StepBuilder::set_increment(const Card& card) {
  const auto loop = std::find_if(open_.rbegin(), open_.rend(),
                                 [&](const Step& step) { return step.statement.second.is(card.field(2)); });
  if (loop == open_.rend()) fail(card.line, "DI names '{}', which is no open loop's index", card.field(2));
  loop->increment = parameters_.parse(card, false);
}

void StepBuilder::apply_override(Statement& statement) const {
  const std::string_view name = settable_name(statement.card);
  const auto entry = overrides_.find(std::string(name));
  if (entry == overrides_.end()) return;
  const double value = parse_fortran_number(entry->second);
  const bool integer = statement.code == "IE";
  if (std::isnan(value) || (integer && value != std::trunc(value))) {
    fail(statement.card.line, "parameter {} takes {}, not '{}'", name,
         integer ? "a whole number" : "a number", entry->second);
  }
  statement.numbers[0] = value;
}

void StepBuilder::close_loop() {
  Step loop = std::move(open_.back());
  open_.pop_back();
  add(std::move(loop));
}

void StepBuilder::add(Step step) {
  if (open_.empty()) {
    finished_(step);
  } else {
    open_.back().body.push_back(std::move(step));
  }
}

}  // namespace thalweg::sif
