#pragma once

#include <memory>
#include <utility>

#include "IpOptionsList.hpp"

namespace Ipopt {

/// How far a solve has come, and its latest step.
class IPOPTLIB_EXPORT IpoptData : public ReferencedObject {
 public:
  explicit IpoptData(std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve) : solve_(std::move(solve)) {}

  Index iter_count() const;
  Number curr_mu() const;
  Number tol() const;
  /// What was added to the Hessian's diagonal.
  Number info_regu_x() const;
  Number info_alpha_primal() const;
  Number info_alpha_dual() const;
  Index info_ls_count() const;

 private:
  friend class TNLP;
  std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve_;
};

}  // namespace Ipopt
