#pragma once

#include <atomic>
#include <list>

#include "IpDebug.hpp"
#include "IpTypes.hpp"

namespace Ipopt {

class Referencer {};

/// The base of whatever a SmartPtr owns. A copy starts with no owners.
class IPOPTLIB_EXPORT ReferencedObject {
 public:
  ReferencedObject() = default;
  ReferencedObject(const ReferencedObject& /*other*/) {}
  ReferencedObject& operator=(const ReferencedObject& /*other*/) {
    return *this;
  }  // NOLINT(*-self-assignment)
  virtual ~ReferencedObject();

  Index ReferenceCount() const { return owners_; }
  void AddRef(const Referencer* /*owner*/) const { ++owners_; }
  /// Never deletes the object.
  void ReleaseRef(const Referencer* /*owner*/) const { --owners_; }

 private:
  template <class T>
  friend class SmartPtr;
  /// Deletes the object with its last owner.
  void lose_owner() const;

  mutable std::atomic<Index> owners_{0};
};

}  // namespace Ipopt
