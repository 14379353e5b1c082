#pragma once

#include <memory>
#include <utility>

#include "IpIteratesVector.hpp"
#include "IpOptionsList.hpp"

namespace Ipopt {

/// How far a solve has come, and its latest step.
class IPOPTLIB_EXPORT IpoptData : public ReferencedObject {
 public:
  explicit IpoptData(std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve) : solve_(std::move(solve)) {}

  /// With the scales that the program has given.
  SmartPtr<const IteratesVector> curr() const;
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
  // Programs keep references into the iterate, so it lives until there is another.
  mutable SmartPtr<const IteratesVector> iterate_;
  mutable std::pair<Index, bool> iterate_moment_;  ///< its iteration, and whether the solve was over
};

}  // namespace Ipopt
