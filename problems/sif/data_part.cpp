#include "problems/sif/data_part.hpp"

#include <array>

#include "problems/sif/forecast.hpp"
#include "problems/sif/limits.hpp"
#include "problems/sif/loops.hpp"
#include "problems/sif/sections.hpp"

namespace thalweg::sif {
namespace {

/// Runs the parameter cards and the loops, and hands every other card to the current section.
class Interpreter {
 public:
  explicit Interpreter(const ParameterValues& overrides)
      : sections_(data_, parameters_),
        steps_(parameters_, overrides, [this](Step& step) { execute(step); }) {}

  Data run(std::span<const Card> cards) && {
    data_.name = cards.front().text.size() > 4 ? trim_name(cards.front().text.substr(4)) : "";
    for (const Card& card : cards.subspan(1)) {
      card.check_columns();
      if (card.is_indicator()) {
        steps_.require_closed_loops();
        sections_.open(card);
      } else {
        steps_.read(card);
      }
    }
    steps_.require_closed_loops();
    return std::move(data_);
  }

 private:
  static std::string_view trim_name(std::string_view text) {
    text.remove_prefix(text.find_first_not_of(' '));
    return text.substr(0, text.find(' '));
  }

  void execute(Step& step) {
    if (step.assignment) {
      parameters_.assign(step.statement);
    } else if (step.is_loop()) {
      repeat(step);
    } else {
      sections_.read(step.statement);
    }
  }

  /// Four counts of names, then four of terms.
  using Sizes = std::array<std::int64_t, 8>;
  static constexpr std::int64_t sampled_passes = 4;

  Sizes current_sizes() const {
    return {data_.variable_names.size(),
            data_.group_names.size(),
            data_.element_names.size(),
            parameters_.reals(),
            std::ssize(data_.linear),
            std::ssize(data_.quadratic) + std::ssize(data_.matrix),
            std::ssize(data_.element_uses),
            std::ssize(data_.elements.variables) + std::ssize(data_.elements.parameters)};
  }

  /// A loop whose passes each add as much is refused before it fills the memory, if it would pass a limit.
  /// This catches what the forecast cannot see, such as names that a counter numbers.
  static void refuse_steady_excess(const std::array<Sizes, sampled_passes>& sizes, std::int64_t passes,
                                   int line) {
    constexpr std::array what{"variables",    "groups",          "elements",     "real parameters",
                              "linear terms", "quadratic terms", "element uses", "element arguments"};
    for (std::size_t k = 0; k < what.size(); ++k) {
      const std::int64_t growth = sizes[2][k] - sizes[1][k];
      const auto limit = static_cast<std::int64_t>(k < 4 ? limits::names : limits::terms);
      if (sizes[3][k] - sizes[2][k] == growth && sizes[1][k] + (passes - 1) * growth > limit)
        fail(line, "the loop would make more than {} {}", limit, what[k]);
    }
  }

  void repeat(Step& loop) {
    const int line = loop.statement.card.line;
    const LoopRange range = range_of(loop, parameters_);
    check_passes(range, line);
    const auto [first, increment, passes] = range;
    std::array<Sizes, sampled_passes> sizes{};
    for (std::int64_t pass = 0; pass < passes; ++pass) {
      if (pass < sampled_passes) sizes[pass] = current_sizes();
      if (pass == sampled_passes) refuse_steady_excess(sizes, passes, line);
      const std::int64_t before = executed_;
      parameters_.set_integer(loop.statement, first + pass * increment);
      for (Step& step : loop.body) execute(step);
      executed_ += 1 + std::ssize(loop.body);
      // The second pass predicts the rest, so a runaway nest is refused at once and not after minutes.
      const std::int64_t expected = pass == 1 ? (passes - 2) * (executed_ - before) / 4 : 0;
      if (executed_ + expected > limits::cards)
        fail(line, "the loops repeat more than {} cards", limits::cards);
    }
  }

  Data data_;
  Parameters parameters_;
  Sections sections_;
  StepBuilder steps_;
  std::int64_t executed_ = 0;
};

}  // namespace

Data read_data_part(std::span<const Card> cards, const ParameterValues& overrides) {
  check_overrides(cards, overrides);
  refuse_foreseeable_excess(cards, overrides);
  return Interpreter(overrides).run(cards);
}

}  // namespace thalweg::sif
