#include "problems/sif/data_part.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "problems/sif/limits.hpp"
#include "problems/sif/parameters.hpp"
#include "problems/sif/sections.hpp"

namespace thalweg::sif {
namespace {

/// The name that a card lets the user set, or nothing.
std::string_view settable_name(const Card& card) {
  const std::string_view code = card.field(1);
  const bool marked = card.text.find("$-PARAMETER") != std::string_view::npos;
  return marked && (code == "IE" || code == "RE") ? card.field(2) : std::string_view{};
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

/// Runs the parameter cards and the loops, and hands every other card to the current section.
class Interpreter {
 public:
  explicit Interpreter(const ParameterValues& overrides)
      : overrides_(overrides), sections_(data_, parameters_) {}

  Data run(std::span<const Card> cards) && {
    data_.name = cards.front().text.size() > 4 ? trim_name(cards.front().text.substr(4)) : "";
    for (const Card& card : cards.subspan(1)) {
      card.check_columns();
      if (card.is_indicator()) {
        require_closed_loops();
        sections_.open(card);
      } else {
        read(card);
      }
    }
    require_closed_loops();
    return std::move(data_);
  }

 private:
  /// A card, or a DO card with the cards that it repeats.
  struct Step {
    Statement statement;
    bool assignment = false;
    std::optional<Statement> increment;
    std::vector<Step> body;
  };

  static std::string_view trim_name(std::string_view text) {
    text.remove_prefix(text.find_first_not_of(' '));
    return text.substr(0, text.find(' '));
  }

  void require_closed_loops() const {
    if (open_.empty()) return;
    const Card& card = open_.back().statement.card;
    fail(card.line, "the loop over {} is not closed by an OD or ND card", card.field(2));
  }

  void read(const Card& card) {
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

  void set_increment(const Card& card) {
    const auto loop = std::find_if(open_.rbegin(), open_.rend(),
                                   [&](const Step& step) { return step.statement.second.is(card.field(2)); });
    if (loop == open_.rend()) fail(card.line, "DI names '{}', which is no open loop's index", card.field(2));
    loop->increment = parameters_.parse(card, false);
  }

  void apply_override(Statement& statement) const {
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

  void close_loop() {
    Step loop = std::move(open_.back());
    open_.pop_back();
    add(std::move(loop));
  }

  void add(Step step) {
    if (open_.empty()) {
      execute(step);
    } else {
      open_.back().body.push_back(std::move(step));
    }
  }

  void execute(Step& step) {
    if (step.assignment) {
      parameters_.assign(step.statement);
    } else if (step.statement.code == "DO") {
      repeat(step);
    } else {
      sections_.read(step.statement);
    }
  }

  /// Three counts of names, then three of terms.
  using Sizes = std::array<std::int64_t, 6>;
  static constexpr std::int64_t sampled_passes = 4;

  Sizes current_sizes() const {
    return {data_.variable_names.size(), data_.group_names.size(),    data_.element_names.size(),
            std::ssize(data_.linear),    std::ssize(data_.quadratic), std::ssize(data_.element_uses)};
  }

  /// A loop whose passes each add as much is refused before it fills the memory, if it would pass a limit.
  static void refuse_steady_excess(const std::array<Sizes, sampled_passes>& sizes, std::int64_t passes,
                                   int line) {
    constexpr std::array what{"variables", "groups", "elements", "terms", "terms", "terms"};
    for (std::size_t k = 0; k < what.size(); ++k) {
      const std::int64_t growth = sizes[2][k] - sizes[1][k];
      const auto limit = static_cast<std::int64_t>(k < 3 ? limits::names : limits::terms);
      if (sizes[3][k] - sizes[2][k] == growth && sizes[1][k] + (passes - 1) * growth > limit)
        fail(line, "the loop would make more than {} {}", limit, what[k]);
    }
  }

  void repeat(Step& loop) {
    const int line = loop.statement.card.line;
    const std::int64_t first = parameters_.integer(loop.statement, 3);
    const std::int64_t last = parameters_.integer(loop.statement, 5);
    const std::int64_t increment = loop.increment ? parameters_.integer(*loop.increment, 3) : 1;
    if (increment == 0) fail(line, "the loop's increment is zero");
    const std::int64_t passes = std::max<std::int64_t>(0, (last - first + increment) / increment);
    if (passes > limits::loop_passes)
      fail(line, "a loop of {} passes: the limit is {}", passes, limits::loop_passes);
    std::array<Sizes, sampled_passes> sizes{};
    for (std::int64_t pass = 0; pass < passes; ++pass) {
      if (pass < sampled_passes) sizes[pass] = current_sizes();
      if (pass == sampled_passes) refuse_steady_excess(sizes, passes, line);
      const std::int64_t before = executed_;
      parameters_.set_integer(loop.statement, first + pass * increment);
      for (Step& step : loop.body) execute(step);
      executed_ += 1 + std::ssize(loop.body);
      // Early passes predict the rest, so a runaway nest is refused at once and not after minutes.
      const std::int64_t expected = pass < 2 ? (passes - pass - 1) * (executed_ - before) / 4 : 0;
      if (executed_ + expected > limits::cards)
        fail(line, "the loops repeat more than {} cards", limits::cards);
    }
  }

  const ParameterValues& overrides_;
  Data data_;
  Parameters parameters_;
  Sections sections_;
  std::vector<Step> open_;
  std::int64_t executed_ = 0;
};

}  // namespace

Data read_data_part(std::span<const Card> cards, const ParameterValues& overrides) {
  check_overrides(cards, overrides);
  return Interpreter(overrides).run(cards);
}

}  // namespace thalweg::sif
