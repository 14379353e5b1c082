#pragma once

#include "interfaces/ipopt/include/IpStdCInterface.h"
#include "thalweg/callback_model.hpp"

namespace thalweg::ipopt {

/// The functions that a program has given, with the signatures of Ipopt's C interface.
struct ClientFunctions {
  Index jacobian_entries, hessian_entries, first_index;
  Eval_F_CB objective;
  Eval_G_CB constraints;
  Eval_Grad_F_CB gradient;
  Eval_Jac_G_CB jacobian;
  Eval_H_CB hessian;  ///< may be null

  /// Asks for the derivatives' structures. Throws an Error if the Jacobian's is refused. A Hessian whose
  /// structure is refused is left out.
  CallbackModel to_model(ProblemData data, void* user_data) const;
};

}  // namespace thalweg::ipopt
