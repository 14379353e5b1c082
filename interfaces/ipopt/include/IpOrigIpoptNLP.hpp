#pragma once

#include "IpIpoptNLP.hpp"
#include "IpTNLPAdapter.hpp"

namespace Ipopt {

/// What IpoptCalculatedQuantities::GetIpoptNLP points to, in every phase of a solve.
class IPOPTLIB_EXPORT OrigIpoptNLP : public IpoptNLP {
 public:
  using IpoptNLP::IpoptNLP;

  SmartPtr<NLP> nlp() { return adapter_; }

 private:
  SmartPtr<NLP> adapter_ = new TNLPAdapter;
};

}  // namespace Ipopt
