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
  /// Whether Hessian entries that are announced must be listed. C programs rely on an approximation
  /// otherwise.
  bool must_list_hessian = false;

  /// Asks for the derivatives' structures. Throws a Refusal if the program withholds one that it must give,
  /// and leaves out a Hessian that it need not.
  CallbackModel to_model(ProblemData data, void* user_data) const;
};

}  // namespace thalweg::ipopt
