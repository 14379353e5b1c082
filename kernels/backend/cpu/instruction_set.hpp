#pragma once

#include <cstdint>
#include <string_view>

// Hot loops are compiled once for each instruction set and chosen at run time, so that one binary runs on
// any x86-64 processor. Other architectures use the compiler's baseline.

namespace thalweg {

enum class InstructionSet : std::uint8_t { baseline, avx2, avx512 };

InstructionSet widest_instruction_set();
std::string_view to_string(InstructionSet set);

namespace compiled_for {

template <class Body>
[[gnu::flatten]] void baseline(const Body& body) {
  body();
}

#ifdef __x86_64__
template <class Body>
[[gnu::flatten, gnu::target("avx2,fma")]] void avx2(const Body& body) {
  body();
}

template <class Body>
[[gnu::flatten, gnu::target("avx2,fma,avx512f,avx512dq,avx512vl")]] void avx512(const Body& body) {
  body();
}
#endif

}  // namespace compiled_for

/// Calls body(), inlined with all that it calls into code for `set`.
template <class Body>
void run_with([[maybe_unused]] InstructionSet set, const Body& body) {
#ifdef __x86_64__
  if (set == InstructionSet::avx512) return compiled_for::avx512(body);
  if (set == InstructionSet::avx2) return compiled_for::avx2(body);
#endif
  compiled_for::baseline(body);
}

}  // namespace thalweg
