#include "core/errors.hpp"
#include "core/files.hpp"
#include "problems/matpower/power_flow.hpp"
#include "problems/modelling/model_access.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  try {
    ModelAccess::problem(
        matpower::optimal_power_flow(matpower::read_network(decode_text({bytes, size}, "fuzz.m"), "fuzz.m")));
  } catch (const InputError&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
