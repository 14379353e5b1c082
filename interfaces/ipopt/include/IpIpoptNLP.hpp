#pragma once

#include "IpIpoptData.hpp"

namespace Ipopt {

/// How often a solve has called the program so far. `c` are its equations, and `d` its inequalities.
class IPOPTLIB_EXPORT IpoptNLP : public ReferencedObject {
 public:
  explicit IpoptNLP(std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve) : solve_(std::move(solve)) {}

  Index f_evals() const;
  Index grad_f_evals() const;
  Index c_evals() const;
  Index jac_c_evals() const;
  Index d_evals() const;
  Index jac_d_evals() const;
  Index h_evals() const;

 private:
  std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve_;
};

}  // namespace Ipopt
