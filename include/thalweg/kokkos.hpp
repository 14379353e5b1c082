#pragma once

#include <Kokkos_Core.hpp>

#include "thalweg/callback_model.hpp"

namespace thalweg {

/// A CallbackModel whose arrays are views in the default execution space. Pass it wherever that is taken.
struct KokkosModel {
  template <class T>
  using View =
      Kokkos::View<T*, Kokkos::DefaultExecutionSpace::memory_space, Kokkos::MemoryTraits<Kokkos::Unmanaged>>;
  using In = View<const double>;
  using Out = View<double>;

  ProblemData data;
  Triplets jacobian_entries, hessian_entries;

  std::function<bool(In x, double& objective)> objective;
  std::function<bool(In x, Out gradient)> gradient;
  std::function<bool(In x, Out constraints)> constraints;
  std::function<bool(In x, Out values)> jacobian;
  std::function<bool(In x, double objective_weight, In y, Out values)> hessian;

  operator CallbackModel() const {
    return {data,
            jacobian_entries,
            hessian_entries,
            on_views(objective),
            on_views(gradient),
            on_views(constraints),
            on_views(jacobian),
            on_views(hessian),
            Memory::kokkos};
  }

 private:
  template <class T>
  static View<T> as_view(std::span<T> values) {
    return View<T>(values.data(), values.size());
  }
  static double& as_view(double& value) { return value; }

  template <class Function>
  struct OnViews {
    /// The function, or none if it is empty.
    template <class... Arguments>
    operator std::function<bool(Arguments...)>() const {
      if (!function) return nullptr;
      return [function = function](Arguments... arguments) {
        const bool defined = function(as_view(arguments)...);
        Kokkos::fence();
        return defined;
      };
    }
    const Function& function;
  };

  template <class Function>
  static OnViews<Function> on_views(const Function& function) {
    return {function};
  }
};

}  // namespace thalweg
