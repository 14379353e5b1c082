#pragma once

#include "bench/method_trace.hpp"

// The worked examples of two papers, each with the paper's own settings.

namespace thalweg::bench {

/// Liu and Sun's Tables 1 to 3: Wächter and Biegler's example at μ = 0.01, with BFGS.
enum class JammingTable : std::uint8_t { robust = 1, ordinary_with_reset, ordinary };
std::vector<TraceRow> trace_liu_sun(JammingTable table);

/// Chen and Goldfarb's Examples 1 and 2. Their Algorithm I has the corrections, and II has not. With a fixed
/// μ these are Tables 5.1 to 5.4, and otherwise 5.5 to 5.8.
std::vector<TraceRow> trace_chen_goldfarb(int example, bool corrections, bool fixed_mu);

}  // namespace thalweg::bench
