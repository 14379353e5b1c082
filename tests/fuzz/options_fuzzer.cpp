#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/options.hpp"
#include "interfaces/ipopt/settings.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  try {
    ipopt::Settings settings;
    settings.set_from_text(decode_text({bytes, size}, "fuzz.opt"), "fuzz.opt");
    validate(settings.solver_options());  // whatever was accepted must be in range
  } catch (const InputError&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
