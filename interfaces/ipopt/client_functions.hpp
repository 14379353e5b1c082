#pragma once

#include "interfaces/ipopt/include/IpStdCInterface.h"
#include "thalweg/callback_model.hpp"
#include "thalweg/errors.hpp"

namespace thalweg::ipopt {

/// A program has refused what a solve needs. Ipopt has a code for each case.
struct Refusal : Error {
  Refusal(ApplicationReturnStatus status, const char* cause) : Error(cause), code(status) {}
  ApplicationReturnStatus code;
};

/// The functions that a program has given, with the signatures of Ipopt's C interface.
struct ClientFunctions {
  Index jacobian_entries, hessian_entries, first_index;
  Eval_F_CB objective;
  Eval_G_CB constraints;
  Eval_Grad_F_CB gradient;
  Eval_Jac_G_CB jacobian;
  Eval_H_CB hessian;  ///< may be null

  /// Asks for the derivatives' structures, and throws a Refusal if the program withholds entries that it has
  /// announced. A Hessian with no entries, whose structure is refused, is left out.
  CallbackModel to_model(ProblemData data, void* user_data) const;
};

}  // namespace thalweg::ipopt
