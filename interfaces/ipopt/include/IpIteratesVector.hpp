#pragma once

#include <utility>
#include <vector>

#include "IpReferenced.hpp"
#include "IpSmartPtr.hpp"
#include "IpTypes.hpp"

namespace Ipopt {

/// A part of an iterate. Only TNLPAdapter can read it.
class IPOPTLIB_EXPORT Vector : public ReferencedObject {
 public:
  explicit Vector(std::vector<Number> values) : values_(std::move(values)) {}

 private:
  friend class TNLPAdapter;
  std::vector<Number> values_;  ///< for all the program's variables, or all its constraints
};

/// The variables, and the multipliers of the equations, the inequalities and the bounds.
class IPOPTLIB_EXPORT IteratesVector : public ReferencedObject {
 public:
  SmartPtr<const Vector> x() const { return x_; }
  SmartPtr<const Vector> y_c() const { return y_; }
  SmartPtr<const Vector> y_d() const { return y_; }
  SmartPtr<const Vector> z_L() const { return z_lower_; }
  SmartPtr<const Vector> z_U() const { return z_upper_; }

 private:
  friend class IpoptData;
  SmartPtr<const Vector> x_, y_, z_lower_, z_upper_;
};

}  // namespace Ipopt
