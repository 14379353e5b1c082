// An application that starts and stops Kokkos itself. The other tests cover one that does not.

#include <Kokkos_Core.hpp>
#include <iostream>

#include "algorithms/solve.hpp"
#include "core/errors.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "problems/read_model.hpp"

namespace {

bool is_refused(thalweg::Engine& engine, const thalweg::Problem& problem) {
  try {
    engine.solve(problem);
  } catch (const thalweg::Error& error) {
    std::cout << error.what() << '\n';
    return std::string_view(error.what()).starts_with("Kokkos has been finalized");
  }
  return false;
}

}  // namespace

int main(int argc, char** argv) {
  Kokkos::initialize(argc, argv);
  const thalweg::PatternProblem problem(thalweg::read_model(argv[1]));
  // Both outlive Kokkos, and the first still holds memory from it.
  thalweg::Engine used({.linear_solver = "cusolver", .device = "kokkos"}), unused({.device = "kokkos"});
  const thalweg::Result result = used.solve(problem);
  std::cout << result.device << ": " << to_string(result.status) << '\n';
  const bool still_running = Kokkos::is_initialized();
  Kokkos::finalize();
  const bool refused = is_refused(used, problem) && is_refused(unused, problem);
  return result.status == thalweg::Status::optimal && still_running && refused ? 0 : 1;
}
