#pragma once

#include <span>
#include <utility>
#include <vector>

#include "kernels/backend/backend.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {

/// An array in a back end's memory. Host code reaches its elements only by upload and download.
template <class T>
class Array {
 public:
  Array() = default;

  /// Leaves the elements undefined.
  Array(Backend& backend, std::size_t size)
      : backend_(&backend),
        data_(size > 0 ? static_cast<T*>(backend.allocate(size * sizeof(T))) : nullptr),
        size_(size) {}

  Array(Backend& backend, std::span<const T> values) : Array(backend, values.size()) { upload(values); }

  Array(Array&& other) noexcept { swap(other); }
  Array& operator=(Array&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Array() {
    if (data_ != nullptr) backend_->release(data_);
  }

  T* data() { return data_; }
  const T* data() const { return data_; }
  std::size_t size() const { return size_; }

  /// Sets the first values.size() elements.
  void upload(std::span<const T> values) {
    if (!values.empty()) backend_->copy(data_, values.data(), values.size_bytes(), Transfer::to_device);
  }

  /// It is a kernel, so that it stays within a run of launches.
  void copy_from(const Array& other)
    requires std::is_same_v<T, double>
  {
    if (size_ > 0) backend_->for_each(static_cast<Index>(size_), Scale{data_, 1, other.data_});
  }

  std::vector<T> download() const {
    std::vector<T> values(size_);
    if (size_ > 0) backend_->copy(values.data(), data_, size_ * sizeof(T), Transfer::to_host);
    return values;
  }

  void swap(Array& other) noexcept {
    std::swap(backend_, other.backend_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

 private:
  Backend* backend_ = nullptr;
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

using Vector = Array<double>;

/// Fills a host array from back-end memory, and returns its data.
inline const double* fetch(Backend& backend, const double* from, std::span<double> to) {
  if (!to.empty()) backend.copy(to.data(), from, to.size_bytes(), Transfer::to_host);
  return to.data();
}

inline std::vector<double> download(Backend& backend, const double* from, Index count) {
  std::vector<double> values(count);
  fetch(backend, from, values);
  return values;
}

inline void send(Backend& backend, std::span<const double> from, double* to) {
  if (!from.empty()) backend.copy(to, from.data(), from.size_bytes(), Transfer::to_device);
}

/// Constant host data as kernels see it: the data itself where they can reach it, otherwise a copy.
/// It must not outlive the data.
template <class T>
class Mirror {
 public:
  Mirror() = default;
  Mirror(Backend& backend, const std::vector<T>& values) : data_(values.data()) {
    if (!backend.traits().shares_host_memory) {
      copy_ = Array<T>(backend, values);
      data_ = copy_.data();
    }
  }
  Mirror(Backend& backend, std::vector<T>&& values) = delete;

  const T* data() const { return data_; }

 private:
  Array<T> copy_;
  const T* data_ = nullptr;
};

}  // namespace thalweg
