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

// Fortran, which includes the cards of element and group types.

/// Characters compiled, counting each expansion of a statement function and each pass of a loop in DATA.
inline constexpr std::size_t fortran_text = 20'000'000;
inline constexpr std::size_t operations = 4'000'000;
/// Words, of which a DOUBLE PRECISION number takes two.
inline constexpr int storage = 8'000'000;
inline constexpr std::size_t dimensions = 15;
inline constexpr std::size_t call_depth = 100;
/// In one evaluation of one element.
inline constexpr std::int64_t steps = 100'000'000;
inline constexpr int recorded_operations = 2'000'000;
/// After this many evaluations have run out of steps, one gets ten times what the longest other took.
inline constexpr int runaways = 3;

}  // namespace thalweg::sif::limits
