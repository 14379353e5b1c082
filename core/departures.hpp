#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "thalweg/options.hpp"

namespace thalweg {

/// A place where a published method does something other than its paper prints, because that solves more
/// problems or takes fewer iterations. docs/published-methods.md explains and measures each one.
enum class Departure : std::uint8_t {
  shift_retries,
  drift_damping,
  switch_back,
  projected_duals,
  falling_penalty,
  dependent_rows,
  trial_correction,
};

/// The values of the option `as_printed`: one for each departure, in their order, and then two more.
inline constexpr std::array<std::string_view, 9> departure_names{"shift-retries",
                                                                 "drift-damping",
                                                                 "switch-back",
                                                                 "projected-duals",
                                                                 "falling-penalty",
                                                                 "dependent-rows",
                                                                 "trial-correction",
                                                                 "all",
                                                                 "none"};

/// Whether the departure is in force. The option concerns only a method that was asked for by name.
inline bool departs(const Options& options, Departure departure) {
  return options.method == "auto" ||
         (options.as_printed != "all" &&
          options.as_printed != departure_names[static_cast<std::size_t>(departure)]);
}

}  // namespace thalweg
