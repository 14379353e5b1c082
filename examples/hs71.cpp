// Hock and Schittkowski's problem 71, stated as formulas.

#include <cstdio>
#include <thalweg/thalweg.hpp>

int main() {
  thalweg::Model model("hs71");
  const thalweg::Variables x = model.add_variables(4, {.start = 1, .lower = 1, .upper = 5});
  model.set_start(x[1], 5);
  model.set_start(x[2], 5);
  model.minimise(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
  model.add_constraint(x[0] * x[1] * x[2] * x[3] >= 25);
  model.add_constraint(thalweg::sum(4, [&](int i) { return square(x[i]); }) == 40);

  const thalweg::Result result = thalweg::solve(model);
  std::printf("objective %.6f at x = %.4f %.4f %.4f %.4f\n", result.objective, result.x[0], result.x[1],
              result.x[2], result.x[3]);
  return result.status == thalweg::Status::optimal ? 0 : 1;
}
