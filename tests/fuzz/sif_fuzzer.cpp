#include "core/errors.hpp"
#include "core/files.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "problems/sif/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  try {
    const PatternProblem problem(sif::read(decode_text({bytes, size}, "fuzz.sif"), "fuzz.sif"));
  } catch (const Error&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
