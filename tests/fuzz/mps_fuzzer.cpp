#include "core/errors.hpp"
#include "core/files.hpp"
#include "problems/mps/reader.hpp"
#include "problems/patterns/pattern_problem.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  try {
    const PatternProblem problem(
        mps::read(decode_text({bytes, size}, "fuzz.mps"), "fuzz.mps", Integers::relax));
  } catch (const Error&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
