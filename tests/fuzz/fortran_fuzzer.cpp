#include "problems/patterns/pattern.hpp"
#include "problems/sif/cards.hpp"
#include "problems/sif/fortran.hpp"

#include "core/errors.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  Pattern pattern{"fuzz", 3};
  // The first letter of a name chooses its variable and its type.
  const sif::NameLookup lookup = [&](const std::string& name) {
    return sif::TypedNode{pattern.graph.variable(name[0] % 3), static_cast<sif::FortranType>(name[0] % 4)};
  };
  try {
    pattern.value = sif::parse_fortran({bytes, size}, 1, pattern.graph, lookup).node;
    std::vector<double> values;
    differentiate(pattern).graph.evaluate(std::array{0.5, -2.0, 3.0}, {}, values);
  } catch (const sif::Fault&) {
    return 0;  // a refusal is a right answer
  } catch (const Error&) {
    return 0;
  }
  return 0;
}
