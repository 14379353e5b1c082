#include <array>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "problems/sif/reader.hpp"

// The input is the Fortran after a fixed SIF file, whose one element calls the functions of the seed.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  const std::string parts =
      "NAME\nGROUPS\n N  G\nELEMENT TYPE\n EV T         X                        Y\n EP T         P\n"
      "ELEMENT USES\n T  E         T\n V  E         X                        X\n"
      " V  E         Y                        Y\n P  E         P         2.0\nGROUP USES\n E  G         "
      "E\nENDATA\n"
      "ELEMENTS\nTEMPORARIES\n R  A(2)\nINDIVIDUALS\n T  T\n"
      " F                      ANOM(X, Y) + ROWS(P, A) * A(1)\nENDATA\n";
  try {
    const PatternModel model = sif::read(parts + decode_text({bytes, size}, "fuzz.sif"), "fuzz.sif");
    const Pattern& pattern = model.patterns().at(0).pattern;
    std::array<double, 2> gradient{};
    std::array<double, 3> hessian{};
    if (pattern.function) {
      pattern.function->evaluate(std::array{0.5, 0.25}, std::array{2.0}, {gradient, hessian});
    } else {
      differentiate(pattern);
    }
  } catch (const Error&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
