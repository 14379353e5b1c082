#pragma once

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

#include "IpReferenced.hpp"

namespace Ipopt {

/// Shares the ownership of a ReferencedObject. The count is in the object, so a raw pointer to one that is
/// already owned may be wrapped again.
template <class T>
class SmartPtr : public Referencer {
 public:
  SmartPtr() = default;
  SmartPtr(T* object) : object_(object), counted_(object) { share(); }
  SmartPtr(const SmartPtr& other) : object_(other.object_), counted_(other.counted_) { share(); }
  template <class U, class = typename std::enable_if<std::is_convertible<U*, T*>::value>::type>
  SmartPtr(const SmartPtr<U>& other) : object_(other.object_), counted_(other.counted_) {
    share();
  }
  ~SmartPtr() {
    if (counted_ != nullptr) counted_->lose_owner();
  }

  SmartPtr& operator=(SmartPtr other) {
    std::swap(object_, other.object_);
    std::swap(counted_, other.counted_);
    return *this;
  }

  T* operator->() const { return object_; }
  T& operator*() const { return *object_; }

 private:
  template <class U>
  friend class SmartPtr;

  void share() {
    if (counted_ != nullptr) counted_->AddRef(this);
  }

  T* object_ = nullptr;
  const ReferencedObject* counted_ = nullptr;  ///< the same object, so that T may be only declared
};

template <class T>
T* GetRawPtr(const SmartPtr<T>& pointer) {
  return pointer.operator->();
}

template <class T>
SmartPtr<const T> ConstPtr(const SmartPtr<T>& pointer) {
  return pointer;
}

template <class T>
bool IsNull(const SmartPtr<T>& pointer) {
  return GetRawPtr(pointer) == nullptr;
}

template <class T>
bool IsValid(const SmartPtr<T>& pointer) {
  return !IsNull(pointer);
}

template <class T>
void swap(SmartPtr<T>& a, SmartPtr<T>& b) noexcept {
  std::swap(a, b);
}

template <class T, class U>
bool operator==(const SmartPtr<T>& a, U* b) {
  return static_cast<const ReferencedObject*>(GetRawPtr(a)) == static_cast<const ReferencedObject*>(b);
}
template <class T, class U>
bool operator==(T* a, const SmartPtr<U>& b) {
  return operator==(b, a);
}
template <class T, class U>
bool operator==(const SmartPtr<T>& a, const SmartPtr<U>& b) {
  return operator==(a, GetRawPtr(b));
}

template <class T, class U>
bool operator!=(const SmartPtr<T>& a, U* b) {
  return !operator==(a, b);
}
template <class T, class U>
bool operator!=(T* a, const SmartPtr<U>& b) {
  return !operator==(b, a);
}
template <class T, class U>
bool operator!=(const SmartPtr<T>& a, const SmartPtr<U>& b) {
  return !operator==(a, b);
}

template <class T>
bool operator<(const SmartPtr<T>& a, const SmartPtr<T>& b) {
  return std::less<T*>()(GetRawPtr(a), GetRawPtr(b));
}
template <class T>
bool operator>(const SmartPtr<T>& a, const SmartPtr<T>& b) {
  return b < a;
}
template <class T>
bool operator<=(const SmartPtr<T>& a, const SmartPtr<T>& b) {
  return !(b < a);
}
template <class T>
bool operator>=(const SmartPtr<T>& a, const SmartPtr<T>& b) {
  return !(a < b);
}

}  // namespace Ipopt
