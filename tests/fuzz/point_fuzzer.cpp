#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "interfaces/json_formats.hpp"
#include "problems/format_of_content.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  static const ProblemData data{.x_start = {0, 0}, .c_lower = {0}};
  // Any bytes, as a name, must leave a result that reads back.
  ProblemData named = data;
  named.name = {bytes, size};
  named.variable_names = named.constraint_names = {named.name};
  if (parse_point(result_to_json(named, {.x = {1, 2}, .y = {3}}, {}, 0), "result.json", data).x[1] != 2)
    std::abort();
  try {
    format_of_content(named.name, "fuzz");
    const PointFile point = parse_point(decode_text({bytes, size}, "fuzz.json"), "fuzz.json", data);
    if (point.x.size() != 2 || point.y.size() != 1 || point.v.size() != 2) std::abort();
    parse_result_summary(decode_text({bytes, size}, "fuzz.json"), "fuzz.json");
  } catch (const InputError&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
