#include "core/errors.hpp"
#include "problems/nl/reader.hpp"
#include "problems/patterns/pattern_problem.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  try {
    const PatternProblem problem(nl::read({bytes, size}, "fuzz.nl").model);
  } catch (const Error&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
