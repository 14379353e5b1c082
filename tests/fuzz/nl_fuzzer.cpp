#include "algorithms/verdicts/point_evaluation.hpp"
#include "core/errors.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/nl/reader.hpp"
#include "problems/patterns/pattern_problem.hpp"

namespace {

void evaluate_at_start(const thalweg::Problem& problem) {
  static const auto backend = thalweg::make_cpu_backend(1);
  const std::vector<double>& x = problem.data().x_start;
  evaluate_at(*backend, problem, x, std::vector<double>(problem.data().constraints(), 1), x);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace thalweg;
  try {
    const PatternProblem problem(nl::read({bytes, size}, "fuzz.nl", {}, Integers::relax).model);
    const std::vector<double>& x = problem.data().x_start;
    evaluate_at_start(problem);
    problem.undefined_operation(Problem::the_objective, x);
    problem.kink_at(x, 0.1);
    if (const auto smooth = problem.without_kinks(x)) evaluate_at_start(*smooth);
    if (!problem.complements().empty()) evaluate_at_start(*problem.with_complements_penalised(x, 1));
  } catch (const Error&) {
    return 0;  // a refusal is a right answer
  }
  return 0;
}
