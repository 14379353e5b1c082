#pragma once

#include <algorithm>

#include "IpIteratesVector.hpp"
#include "IpTNLP.hpp"

namespace Ipopt {

class IPOPTLIB_EXPORT NLP : public ReferencedObject {};

/// Copies the parts of IpoptData::curr into the program's arrays. That was the only way to see an iterate
/// before TNLP had get_curr_iterate.
class IPOPTLIB_EXPORT TNLPAdapter : public NLP {
 public:
  void ResortX(const Vector& x, Number* out) const { std::copy(x.values_.begin(), x.values_.end(), out); }
  void ResortG(const Vector& y_c, const Vector& /*y_d*/, Number* out) const { ResortX(y_c, out); }
  void ResortBounds(const Vector& z_lower, Number* lower, const Vector& z_upper, Number* upper) const {
    if (lower != nullptr) ResortX(z_lower, lower);
    if (upper != nullptr) ResortX(z_upper, upper);
  }
  void ResortBnds(const Vector& z_lower, Number* lower, const Vector& z_upper, Number* upper,
                  bool /*clear*/ = true) const {
    ResortBounds(z_lower, lower, z_upper, upper);
  }
};

}  // namespace Ipopt
