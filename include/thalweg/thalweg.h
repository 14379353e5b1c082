#pragma once

/* The C interface. It mirrors the C++ one, whose headers say more. No exception crosses it: a function that
 * returns int gives THALWEG_ERROR when it fails, and thalweg_message says why. */

#include "thalweg/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(performance-enum-size): C has no other */
enum thalweg_status {
  THALWEG_ERROR = -1,
  THALWEG_OPTIMAL = 0,
  THALWEG_ACCEPTABLE = 1,
  THALWEG_INFEASIBLE = 2,
  THALWEG_UNBOUNDED = 3,
  THALWEG_SINGULAR = 4,
  THALWEG_ITERATION_LIMIT = 5,
  THALWEG_TIME_LIMIT = 6,
  THALWEG_INTERRUPTED = 7,
  THALWEG_EVALUATION_ERROR = 8,
  THALWEG_STALLED = 9
};

enum thalweg_memory { THALWEG_MEMORY_HOST = 0, THALWEG_MEMORY_CUDA = 1 };
/* NOLINTEND(performance-enum-size) */

/* A model, its options and its latest result. One thread at a time may use it. */
typedef struct thalweg_solver thalweg_solver;

/* Writes the objective, the gradient, the constraints or the Jacobian's entries at x. Returns 0 where they
 * are undefined, and else 1. */
typedef int (*thalweg_function)(const double* x, double* values, void* user_data);
/* The same for the entries of the Hessian of objective_weight * f + y'c. */
typedef int (*thalweg_hessian_function)(const double* x, double objective_weight, const double* y,
                                        double* values, void* user_data);
typedef void (*thalweg_log_function)(const char* line, void* user_data);
/* Returns 0 to stop the solve. */
typedef int (*thalweg_iteration_function)(int iteration, double objective, double violation,
                                          double stationarity, void* user_data);

THALWEG_API const char* thalweg_version(void);

/* `user_data` is passed to every callback. Returns NULL if memory is exhausted. */
THALWEG_API thalweg_solver* thalweg_create(void* user_data);
THALWEG_API void thalweg_destroy(thalweg_solver* solver);

/* Why the latest call failed, or what more there is to say of the latest solve. Valid until the next call. */
THALWEG_API const char* thalweg_message(const thalweg_solver* solver);

THALWEG_API int thalweg_set_option(thalweg_solver* solver, const char* name, const char* value);
/* Where the callbacks' arrays are, but for the objective's one value, which is on the host. */
THALWEG_API int thalweg_set_memory(thalweg_solver* solver, int memory, void* cuda_stream);
/* As MPI_Comm_c2f gives it. Solves are then collective. */
THALWEG_API int thalweg_set_communicator(thalweg_solver* solver, int communicator);
THALWEG_API int thalweg_set_log(thalweg_solver* solver, thalweg_log_function log);
THALWEG_API int thalweg_set_iteration_callback(thalweg_solver* solver, thalweg_iteration_function callback);

/* The arrays are on the host, and are copied. A NULL start is 0, and NULL bounds are none. */
THALWEG_API int thalweg_set_variables(thalweg_solver* solver, int count, const double* start,
                                      const double* lower, const double* upper);
THALWEG_API int thalweg_set_objective(thalweg_solver* solver, int maximise, thalweg_function objective,
                                      thalweg_function gradient);
THALWEG_API int thalweg_set_constraints(thalweg_solver* solver, int count, const double* lower,
                                        const double* upper, thalweg_function constraints);
/* Rows and columns count from `first_index`, which is 0 or 1. The Hessian is optional. */
THALWEG_API int thalweg_set_jacobian(thalweg_solver* solver, int entries, const int* rows, const int* columns,
                                     int first_index, thalweg_function jacobian);
THALWEG_API int thalweg_set_hessian(thalweg_solver* solver, int entries, const int* rows, const int* columns,
                                    int first_index, thalweg_hessian_function hessian);

/* Returns the number of wrong entries. The message has a line for each of the first 20. */
THALWEG_API int thalweg_check_derivatives(thalweg_solver* solver, double tolerance);

/* Both return a thalweg_status. z may be NULL. */
THALWEG_API int thalweg_solve(thalweg_solver* solver);
THALWEG_API int thalweg_resume(thalweg_solver* solver, const double* x, const double* y, const double* z);

/* Copies what the latest solve found. Any pointer may be NULL. The gradient of f + y'c is -z. */
THALWEG_API int thalweg_get_solution(thalweg_solver* solver, double* objective, double* x, double* y,
                                     double* z, double* constraints);
/* Copies the evidence for the latest status, as thalweg::Result describes it: the gap, the multipliers of a
 * conflict and an unbounded ray. Arrays that the status does not come with are zero. Any pointer may be NULL.
 */
THALWEG_API int thalweg_get_evidence(thalweg_solver* solver, double* gap, double* conflict_y,
                                     double* conflict_z, double* ray);
THALWEG_API int thalweg_iterations(const thalweg_solver* solver);

#ifdef __cplusplus
}
#endif
