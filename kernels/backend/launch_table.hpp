#pragma once

#include <array>

#include "kernels/backend/backend.hpp"
#include "kernels/backend/totals.hpp"
#include "kernels/barrier_kernels.hpp"
#include "kernels/catalogue.hpp"
#include "kernels/evaluation_kernels.hpp"
#include "kernels/force_kernels.hpp"
#include "kernels/front_kernels.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/method_kernels.hpp"
#include "kernels/optimality_kernels.hpp"
#include "kernels/row_kernels.hpp"
#include "kernels/scaling_kernels.hpp"
#include "kernels/vector_kernels.hpp"
#include "kernels/verdict_kernels.hpp"

namespace thalweg {

/// Compiles the catalogue for a back end. Derived supplies two templates:
///
///     void run_for_each(Index count, const Kernel& kernel);
///     void run_reduce(Index count, const Kernel& kernel, void* result);
///
/// Neither is called for a count of zero.
template <class Derived>
class CatalogueBackend : public Backend {
 public:
  using Backend::Backend;

 private:
  template <class Kernel>
  static void launch_one(Derived& self, Index count, const void* erased, void* result) {
    const Kernel& kernel = *static_cast<const Kernel*>(erased);
    if constexpr (Reduction<Kernel>) {
      static_assert(Totals<Kernel>::size <= max_reduction_fields);
      if (count == 0) return Totals<Kernel>::identity().store(result);
      self.run_reduce(count, kernel, result);
    } else {
      self.run_for_each(count, kernel);
    }
  }

  template <class... Kernels>
  static constexpr auto make_table(KernelList<Kernels...> /*list*/) {
    return std::array{&launch_one<Kernels>...};
  }

  void launch(int id, Index count, const void* kernel, void* result) final {
    static constexpr auto table = make_table(Catalogue{});
    table[id](static_cast<Derived&>(*this), count, kernel, result);
  }
};

}  // namespace thalweg
