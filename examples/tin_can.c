/* The can of least surface 2 pi r (r + h) that holds pi r^2 h = 1, through the C interface. It gives no
 * Hessian, so the solver approximates one. */

#include <stdio.h>
#include <thalweg/thalweg.h>

static const double pi = 3.14159265358979323846;

static int surface(const double* x, double* value, void* user_data) {
  ++*(int*)user_data;
  value[0] = 2 * pi * x[0] * (x[0] + x[1]);
  return 1;
}

static int surface_gradient(const double* x, double* gradient, void* user_data) {
  (void)user_data;
  gradient[0] = 2 * pi * (2 * x[0] + x[1]);
  gradient[1] = 2 * pi * x[0];
  return 1;
}

static int volume(const double* x, double* value, void* user_data) {
  (void)user_data;
  value[0] = pi * x[0] * x[0] * x[1];
  return 1;
}

static int volume_jacobian(const double* x, double* entries, void* user_data) {
  (void)user_data;
  entries[0] = 2 * pi * x[0] * x[1];
  entries[1] = pi * x[0] * x[0];
  return 1;
}

int main(void) {
  const double start[] = {1, 1}, lower[] = {0.1, 0.1}, one = 1;
  const int rows[] = {0, 0}, columns[] = {0, 1};
  double area = 0, x[2] = {0, 0};
  int evaluations = 0;
  thalweg_solver* solver = thalweg_create(&evaluations);
  const int failed = thalweg_set_variables(solver, 2, start, lower, NULL) ||
                     thalweg_set_objective(solver, 0, surface, surface_gradient) ||
                     thalweg_set_constraints(solver, 1, &one, &one, volume) ||
                     thalweg_set_jacobian(solver, 2, rows, columns, 0, volume_jacobian) ||
                     thalweg_set_option(solver, "tol", "1e-9") || thalweg_solve(solver) != THALWEG_OPTIMAL ||
                     thalweg_get_solution(solver, &area, x, NULL, NULL, NULL);
  if (failed) {
    printf("no solution: %s\n", thalweg_message(solver));
  } else {
    printf("area %.4f with a height of %.4f radii, after %d evaluations\n", area, x[1] / x[0], evaluations);
  }
  thalweg_destroy(solver);
  return failed;
}
