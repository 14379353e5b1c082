#pragma once

#include <array>

#include "kernels/backend/backend.hpp"
#include "kernels/barrier_kernels.hpp"
#include "kernels/catalogue.hpp"
#include "kernels/evaluation_kernels.hpp"
#include "kernels/force_kernels.hpp"
#include "kernels/front_kernels.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/method_kernels.hpp"
#include "kernels/optimality_kernels.hpp"
#include "kernels/pivoting_kernels.hpp"
#include "kernels/row_kernels.hpp"
#include "kernels/scaling_kernels.hpp"
#include "kernels/thin_kernels.hpp"
#include "kernels/vector_kernels.hpp"
#include "kernels/verdict_kernels.hpp"

namespace thalweg {

/// Compiles the catalogue for a back end. Derived supplies three templates:
///
///     void run_for_each(Index count, const Kernel& kernel);
///     void run_reduce(Index count, const Kernel& kernel, std::size_t result);
///     void run_teams(Index count, const Kernel& kernel, const TaskOrder* order);
///
/// None is called for a count of zero. `result` is a place in the array that finish_work() returns.
template <class Derived, class Base = Backend>
class CatalogueBackend : public Base {
 public:
  using Base::Base;

 private:
  template <class Kernel>
  static void launch_one(Derived& self, const Backend::Launch& launch) {
    const Kernel& kernel = *static_cast<const Kernel*>(launch.kernel);
    if constexpr (Reduction<Kernel>) {
      static_assert(Totals<Kernel>::size <= max_reduction_fields);
      self.run_reduce(launch.count, kernel, launch.result);
    } else if constexpr (TeamKernel<Kernel>) {
      self.run_teams(launch.count, kernel, launch.order);
    } else {
      self.run_for_each(launch.count, kernel);
    }
  }

  template <class... Kernels>
  static constexpr auto make_table(KernelList<Kernels...> /*list*/) {
    return std::array{&launch_one<Kernels>...};
  }

  void launch(const Backend::Launch& launch) final {
    static constexpr auto table = make_table(Catalogue{});
    table[launch.id](static_cast<Derived&>(*this), launch);
  }
};

}  // namespace thalweg
