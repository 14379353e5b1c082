// An application that starts and stops Kokkos itself. The other tests cover one that does not.

#include <Kokkos_Core.hpp>
#include <iostream>

#include "algorithms/solve.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "problems/read_model.hpp"

int main(int argc, char** argv) {
  Kokkos::initialize(argc, argv);
  const thalweg::PatternProblem problem(thalweg::read_model(argv[1]));
  const thalweg::Result result = thalweg::solve(problem, {.device = "kokkos"});
  std::cout << result.device << ": " << to_string(result.status) << '\n';
  const bool still_running = Kokkos::is_initialized();
  Kokkos::finalize();
  return result.status == thalweg::Status::optimal && still_running ? 0 : 1;
}
