/* A library of imported functions, built against AMPL's own header. */

#include <funcadd.h>
#include <math.h>
#include <string.h>

/* weigh(how, a, b, c) is a b² log(c) for "log", and a b² c for any other text. */
static real weigh(arglist* call) {
  const int logarithm = strcmp(call->sa[-1 - call->at[0]], "log") == 0;
  const real a = call->ra[call->at[1]], b = call->ra[call->at[2]], c = call->ra[call->at[3]];
  if (logarithm && c <= 0) {
    enum { room = 64 };
    call->Errmsg = call->AE->Tempmem(call->TMI, room);
    call->AE->SnprintF(call->Errmsg, room, "%g has no logarithm", c);
    return 0;
  }
  const real g = logarithm ? log(c) : c, slope = logarithm ? 1 / c : 1, curve = logarithm ? -1 / (c * c) : 0;
  const real gradient[] = {b * b * g, 2 * a * b * g, a * b * b * slope};
  const real hessian[] = {0, 2 * b * g, 2 * a * g, b * b * slope, 2 * a * b * slope, a * b * b * curve};
  for (int k = 0; call->derivs && k < 3; ++k) call->derivs[k] = gradient[k];
  for (int k = 0; call->hes && k < 6; ++k) call->hes[k] = hessian[k];
  return a * b * b * g;
}

/* The sum of any number of arguments, times the function's own datum. */
static real scaled_sum(arglist* call) {
  const real factor = *(const real*)call->funcinfo;
  real total = 0;
  for (int k = 0; k < call->nr; ++k) {
    total += factor * call->ra[k];
    if (call->derivs) call->derivs[k] = factor;
  }
  return total;
}

void funcadd(AmplExports* ae) {
  static real factor = 0;
  ae->Sscanf("3", "%lf", &factor);
  if (ae->Getenv("AMPLFUNC") == NULL) return;
  ae->Addfunc("weigh", weigh, FUNCADD_STRING_ARGS, 4, NULL, ae);
  ae->Addfunc("triple", scaled_sum, FUNCADD_REAL_VALUED, -2, &factor, ae);
  ae->Addrand("dice", scaled_sum, NULL, 0, 1, &factor, ae);
}
