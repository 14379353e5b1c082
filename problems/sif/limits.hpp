#pragma once

#include <cstddef>
#include <cstdint>

// What a file may ask for. The largest CUTEst problems stay far below these; a file beyond them is refused
// before it exhausts time, memory or the stack. docs/sif.md lists them.

namespace thalweg::sif::limits {

/// Variables, groups, elements or real parameters, each.
inline constexpr std::size_t names = 50'000'000;
/// Linear coefficients, quadratic coefficients, element uses or element arguments, each.
inline constexpr std::size_t terms = 200'000'000;
/// Passes through one loop.
inline constexpr std::int64_t loop_passes = 100'000'000;
/// Cards carried out, counting each pass of a loop.
inline constexpr std::int64_t cards = 2'000'000'000;
inline constexpr std::size_t loop_depth = 32;
inline constexpr int expression_depth = 200;

}  // namespace thalweg::sif::limits
