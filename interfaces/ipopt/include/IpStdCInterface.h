#pragma once

/* thalweg's stand-in for the C interface of Ipopt 3.14, with the same names, types and binary layout. It is
 * not part of Ipopt. docs/ipopt.md in thalweg's manual says where the behaviour differs. */

#include <stdbool.h>

#include "IpoptConfig.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef double ipnumber;
typedef int ipindex;
typedef void* UserDataPtr;
typedef struct IpoptProblemInfo* IpoptProblem;

/* Older programs use these. */
typedef ipnumber Number;
typedef int Index;
typedef int Int;
typedef bool Bool;
#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif

#include "IpReturnCodes_inc.h"

/* Each returns false where its function is undefined. `new_x` is false if x is that of the call before. The
 * last two are first called with NULL values, to list their rows and columns. */
typedef bool (*Eval_F_CB)(ipindex n, ipnumber* x, bool new_x, ipnumber* objective, UserDataPtr user_data);
typedef bool (*Eval_Grad_F_CB)(ipindex n, ipnumber* x, bool new_x, ipnumber* gradient, UserDataPtr user_data);
typedef bool (*Eval_G_CB)(ipindex n, ipnumber* x, bool new_x, ipindex m, ipnumber* constraints,
                          UserDataPtr user_data);
typedef bool (*Eval_Jac_G_CB)(ipindex n, ipnumber* x, bool new_x, ipindex m, ipindex entries, ipindex* rows,
                              ipindex* columns, ipnumber* values, UserDataPtr user_data);
typedef bool (*Eval_H_CB)(ipindex n, ipnumber* x, bool new_x, ipnumber objective_weight, ipindex m,
                          ipnumber* y, bool new_y, ipindex entries, ipindex* rows, ipindex* columns,
                          ipnumber* values, UserDataPtr user_data);

/* Called after each iteration. Returning false stops the solve. */
typedef bool (*Intermediate_CB)(ipindex mode, ipindex iteration, ipnumber objective, ipnumber violation,
                                ipnumber stationarity, ipnumber mu, ipnumber step_size, ipnumber shift,
                                ipnumber dual_step, ipnumber primal_step, ipindex trials,
                                UserDataPtr user_data);

/* Copies the bounds. Rows and columns count from `first_index`, 0 or 1. Returns NULL for bad arguments. */
IPOPTLIB_EXPORT IpoptProblem CreateIpoptProblem(ipindex n, ipnumber* x_lower, ipnumber* x_upper, ipindex m,
                                                ipnumber* c_lower, ipnumber* c_upper,
                                                ipindex jacobian_entries, ipindex hessian_entries,
                                                ipindex first_index, Eval_F_CB objective,
                                                Eval_G_CB constraints, Eval_Grad_F_CB gradient,
                                                Eval_Jac_G_CB jacobian, Eval_H_CB hessian);
IPOPTLIB_EXPORT void FreeIpoptProblem(IpoptProblem problem);

/* These return false, and say why on the standard error, if they fail. */
IPOPTLIB_EXPORT bool AddIpoptStrOption(IpoptProblem problem, char* name, char* value);
IPOPTLIB_EXPORT bool AddIpoptNumOption(IpoptProblem problem, char* name, ipnumber value);
IPOPTLIB_EXPORT bool AddIpoptIntOption(IpoptProblem problem, char* name, ipindex value);
IPOPTLIB_EXPORT bool OpenIpoptOutputFile(IpoptProblem problem, char* file, int print_level);
IPOPTLIB_EXPORT bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback);
/* For nlp_scaling_method=user-scaling. Either array may be NULL. */
IPOPTLIB_EXPORT bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber objective_scale,
                                            ipnumber* x_scales, ipnumber* c_scales);

/* x is the start and becomes the solution. The multipliers are read too with warm_start_init_point=yes. All
 * but x may be NULL. */
IPOPTLIB_EXPORT enum ApplicationReturnStatus IpoptSolve(IpoptProblem problem, ipnumber* x,
                                                        ipnumber* constraints, ipnumber* objective,
                                                        ipnumber* y, ipnumber* z_lower, ipnumber* z_upper,
                                                        UserDataPtr user_data);

/* These two work only within the intermediate callback. Any array may be NULL. `scaled` applies the scales
 * that the program has given. */
IPOPTLIB_EXPORT bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber* x,
                                            ipnumber* z_lower, ipnumber* z_upper, ipindex m,
                                            ipnumber* constraints, ipnumber* y);
IPOPTLIB_EXPORT bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n,
                                               ipnumber* below_lower, ipnumber* above_upper,
                                               ipnumber* lower_products, ipnumber* upper_products,
                                               ipnumber* lagrangian_gradient, ipindex m,
                                               ipnumber* constraint_violations,
                                               ipnumber* constraint_products);

IPOPTLIB_EXPORT void GetIpoptVersion(int* major, int* minor, int* release);

#ifdef __cplusplus
}
#endif
