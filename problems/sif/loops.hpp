#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "problems/read_model.hpp"
#include "problems/sif/parameters.hpp"

namespace thalweg::sif {

/// A card, or a DO card with the cards that it repeats.
struct Step {
  Statement statement;
  bool assignment = false;
  std::optional<Statement> increment;
  std::vector<Step> body;

  bool is_loop() const { return statement.code == "DO"; }
};

/// The values that a loop's index takes.
struct LoopRange {
  std::int64_t first, increment, passes;
};

/// Throws a Fault.
LoopRange range_of(Step& loop, Parameters& parameters);
/// Throws a Fault for more passes than the limit.
void check_passes(const LoopRange& range, int line);

/// Throws a Fault unless each override names a parameter that the cards let the user set.
void check_overrides(std::span<const Card> cards, const ParameterValues& overrides);

/// Gathers data cards into steps.
class StepBuilder {
 public:
  /// `finished` gets each step that is in no loop, once it is complete.
  StepBuilder(Parameters& parameters, const ParameterValues& overrides, std::function<void(Step&)> finished)
      : parameters_(parameters), overrides_(overrides), finished_(std::move(finished)) {}

  void read(const Card& card);
  bool in_loop() const { return !open_.empty(); }
  void require_closed_loops() const;

 private:
  void set_increment(const Card& card);
  void apply_override(Statement& statement) const;
  void close_loop();
  void add(Step step);

  Parameters& parameters_;
  const ParameterValues& overrides_;
  std::function<void(Step&)> finished_;
  std::vector<Step> open_;
};

}  // namespace thalweg::sif
