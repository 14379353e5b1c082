#include "problems/sif/forecast.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "problems/sif/limits.hpp"
#include "problems/sif/loops.hpp"
#include "problems/sif/sections.hpp"

namespace thalweg::sif {
namespace {

/// Follows the integer parameters through a few passes of each loop. An integer that a loop assigns is
/// forgotten at the start of each pass, so that nothing depends on the passes that are skipped.
class Forecast {
 public:
  explicit Forecast(const ParameterValues& overrides)
      : sections_(unused_, parameters_),
        steps_(parameters_, overrides, [this](Step& step) { foresee(step); }) {}

  void run(std::span<const Card> cards) {
    for (const Card& card : cards) {
      try {
        read(card);
      } catch (const Fault&) {
        // Any other fault is for the reading proper to find, in its order.
        if (refused_) throw;
        return;
      }
    }
  }

 private:
  /// For one card in a loop: how often it is carried out, and how many different names field 2 takes.
  struct Tally {
    double runs = 0, names = 0;
  };
  using Tallies = std::map<Step*, Tally>;

  static constexpr std::int64_t strata = 64, most_work = 1'000'000;

  void read(const Card& card) {
    if (card.is_indicator()) {
      steps_.require_closed_loops();
      return sections_.open(card);
    }
    const std::string_view code = card.field(1);
    if (steps_.in_loop() || code == "DO" || Parameters::is_assignment(code)) steps_.read(card);
  }

  void foresee(Step& step) {
    if (!step.is_loop()) return assign(step.statement);
    const Tallies tallies = tally_loop(step);
    for (const auto& [card, tally] : tallies) count(*card, tally);
    refused_ = true;
    const int line = step.statement.card.line;
    if (longest_) check_passes(longest_->first, longest_->second);
    for (const auto& [what, total] : names_) {
      if (total > limits::names) fail(line, "the loop would make more than {} {}", limits::names, what);
    }
    for (const auto& [what, total] : terms_) {
      if (total > limits::terms) fail(line, "the loop would make more than {} {}", limits::terms, what);
    }
    if (cards_ > limits::cards) fail(line, "the loops repeat more than {} cards", limits::cards);
    refused_ = false;
  }

  void count(const Step& step, const Tally& tally) {
    cards_ += tally.runs;
    const Statement& s = step.statement;
    if (step.is_loop() || (step.assignment && s.code[0] != 'A')) return;
    const Sections::Yield yield =
        step.assignment ? Sections::Yield{"real parameters"} : sections_.yield_of(s);
    terms_[yield.terms] += yield.count * tally.runs;
    if (yield.named.empty()) return;
    // Cards with the same stem may well name the same things.
    double& known = names_by_stem_[{yield.named, s.second.stem}];
    names_[yield.named] += std::max(0.0, tally.names - known);
    known = std::max(known, tally.names);
  }

  void assign(Statement& statement) {
    const bool integer = statement.code[0] == 'I';
    if (!integer && !reals_known_) return;
    try {
      if (statement.code == "IR" && !reals_known_) return parameters_.forget_integer(statement);
      parameters_.assign(statement);
    } catch (const Fault&) {
      work_ += 50;  // what an exception costs
      if (integer) parameters_.forget_integer(statement);
      reals_known_ = reals_known_ && integer;
    }
  }

  /// What the cards inside a loop do with integers.
  struct Survey {
    std::vector<Statement*> assignments;
    std::set<Index> assigned, bounds;
  };

  void survey(Step& loop, Survey& found) {
    for (Step& step : loop.body) {
      ++work_;
      const bool integer = step.is_loop() || (step.assignment && step.statement.code[0] == 'I');
      if (step.assignment && !integer) reals_known_ = false;
      if (!integer) continue;
      found.assignments.push_back(&step.statement);
      found.assigned.insert(parameters_.integer_slot(step.statement, 2));
      if (!step.is_loop()) continue;
      for (const int field : {3, 5}) found.bounds.insert(parameters_.integer_slot(step.statement, field));
      if (step.increment) found.bounds.insert(parameters_.integer_slot(*step.increment, 3));
      survey(step, found);
    }
  }

  std::optional<LoopRange> known_range(Step& loop) {
    try {
      return range_of(loop, parameters_);
    } catch (const Fault&) {
      work_ += 50;
      return std::nullopt;
    }
  }

  Tallies tally_pass(Step& loop, const Survey& inside, std::int64_t index) {
    for (Statement* statement : inside.assignments) parameters_.forget_integer(*statement);
    parameters_.set_integer(loop.statement, index);
    Tallies tallies{{&loop, {1, 0}}};
    for (Step& step : loop.body) {
      ++work_;
      if (step.assignment) assign(step.statement);
      if (step.is_loop()) tallies.merge(tally_loop(step));
      tallies[&step].runs += 1;
      tallies[&step].names = 1;
    }
    return tallies;
  }

  Tallies tally_loop(Step& loop) {
    Survey inside;
    survey(loop, inside);
    Tallies total;
    if (const std::optional<LoopRange> range = known_range(loop); range && range->passes > 0) {
      if (!longest_ || range->passes > longest_->first.passes)
        longest_.emplace(*range, loop.statement.card.line);
      total = tally_passes(loop, inside, *range);
    }
    for (Statement* statement : inside.assignments) parameters_.forget_integer(*statement);
    parameters_.forget_integer(loop.statement);
    return total;
  }

  /// Where the inner loops' lengths vary, each stretch of passes counts as the lesser of its two ends.
  Tallies tally_passes(Step& loop, const Survey& inside, const LoopRange& range) {
    const Index index = parameters_.integer_slot(loop.statement, 2);
    const bool varies = std::ranges::any_of(
        inside.bounds, [&](Index bound) { return bound == index || inside.assigned.contains(bound); });
    const std::int64_t stretches = varies ? std::min(strata, range.passes) : 1;
    Tallies total;
    for (std::int64_t k = 0; k < stretches && work_ < most_work; ++k) {
      const std::int64_t first = range.passes * k / stretches,
                         passes = range.passes * (k + 1) / stretches - first;
      const auto sample = [&](std::int64_t pass) {
        return tally_pass(loop, inside, range.first + pass * range.increment);
      };
      const Tallies early = sample(first);
      Tallies late = varies && passes > 1 ? sample(first + passes - 1) : early;
      for (const auto& [step, tally] : early) {
        const Name& name = step->statement.second;
        const std::span indices(name.indices.data(), name.index_count);
        const bool numbered =
            !inside.assigned.contains(index) && std::ranges::find(indices, index) != indices.end();
        const double names = std::min(tally.names, late[step].names);
        Tally& sum = total[step];
        sum.runs += static_cast<double>(passes) * std::min(tally.runs, late[step].runs);
        sum.names = numbered ? sum.names + static_cast<double>(passes) * names : std::max(sum.names, names);
      }
    }
    return total;
  }

  Data unused_;
  Parameters parameters_;
  Sections sections_;
  StepBuilder steps_;
  bool reals_known_ = true;  ///< until a loop assigns one
  bool refused_ = false;
  std::int64_t work_ = 0;
  double cards_ = 0;
  std::optional<std::pair<LoopRange, int>> longest_;  ///< with its line
  std::map<std::string_view, double> names_, terms_;
  std::map<std::pair<std::string_view, std::string_view>, double> names_by_stem_;
};

}  // namespace

void refuse_foreseeable_excess(std::span<const Card> cards, const ParameterValues& overrides) {
  Forecast(overrides).run(cards.subspan(1));
}

}  // namespace thalweg::sif
