#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "interfaces/json_formats.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  static const ProblemData data{.x_start = {0, 0}, .c_lower = {0}};
  try {
    const PointFile point = parse_point(decode_text({bytes, size}, "fuzz.json"), "fuzz.json", data);
    if (point.x.size() != 2 || point.y.size() != 1 || point.v.size() != 2) std::abort();
    parse_result_summary(decode_text({bytes, size}, "fuzz.json"), "fuzz.json");
  } catch (const InputError&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
