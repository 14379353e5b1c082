// The module thalweg._core. It takes flat arrays, and leaves shapes and convenience to the package in
// python/.

#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include "problems/modelling/model_access.hpp"
#include "problems/modelling/node_store.hpp"

namespace thalweg::python {

namespace nb = nanobind;

template <class T>
using InArray = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Numbers = InArray<double>;
using Indices = InArray<Index>;

template <class T>
std::span<const T> view(const InArray<T>& array) {
  return {array.data(), array.size()};
}
template <class T>
std::vector<T> copy(const InArray<T>& array) {
  return {array.data(), array.data() + array.size()};
}

/// The array takes over the vector's memory.
template <class T>
nb::object to_array(std::vector<T> values) {
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(owned,
                          [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
  return nb::cast(nb::ndarray<nb::numpy, T, nb::ndim<1>>(owned->data(), {owned->size()}, owner));
}

/// Users' text need not be UTF-8.
nb::object to_text(std::string_view text);

/// Python's lock guards all of this but the model itself, which solves read without it.
struct BoundModel {
  /// Throws an Error while a solve is reading the model.
  Model& edit(bool changes_derivatives);

  Model model;
  NodeStore nodes;
  int readers = 0;
  std::int64_t revision = 0;
  std::optional<PatternProblem> by_parameters;  ///< with the parameters as variables, once that is asked for
};

/// Counts a user of something that is used without Python's lock.
class InUse {
 public:
  explicit InUse(int& users) : users_(++users) {}
  InUse(const InUse&) = delete;
  InUse& operator=(const InUse&) = delete;
  ~InUse() { --users_; }

 private:
  int& users_;
};

void bind_model(nb::module_& module);
void bind_solver(nb::module_& module);
void bind_sensitivity(nb::module_& module);

}  // namespace thalweg::python
