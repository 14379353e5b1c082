#include <cstdlib>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "problems/matpower/case_text.hpp"
#include "problems/matpower/solution.hpp"
#include "problems/modelling/model_access.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  matpower::Study study;
  Result result;
  try {
    study.mpc = matpower::read_case(decode_text({bytes, size}, "fuzz.m"), "fuzz.m");
    study.network = matpower::network_of(study.mpc, "fuzz.m");
    const Model model = matpower::optimal_power_flow(study.network, study.layout);
    ModelAccess::problem(model);
    result.x.assign(model.data().variables(), 1);
  } catch (const InputError&) {
    return 0;  // a refusal is a right answer
  }
  // What is written must read back.
  const matpower::Case solved = matpower::solved_case(study, result);
  const matpower::Case again = matpower::read_case(matpower::case_text(solved, "again", ""), "again.m");
  if (again.fields.field("gen")->size() != solved.fields.field("gen")->size()) std::abort();
  return 0;
}
