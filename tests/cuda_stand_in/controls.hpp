// How a test talks to the stand-in, through dlsym.

#pragma once

#include <cstdint>

namespace stand_in {

struct Counts {
  std::int64_t kernels = 0, single_launches = 0, graph_launches = 0, copies = 0, library_calls = 0;
  std::int64_t synchronisations = 0, violations = 0;
  std::int64_t bytes_in_use = 0;
};

}  // namespace stand_in

extern "C" {
void stand_in_counts(stand_in::Counts* counts);
/// Makes a function of any of the libraries fail, from its call after this many on. A negative count ends
/// that. THALWEG_STAND_IN_FAIL=function:count does the same for a whole process.
void stand_in_fail(const char* function, int calls);
}
