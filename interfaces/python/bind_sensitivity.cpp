#include "core/errors.hpp"
#include "interfaces/python/bindings.hpp"
#include "thalweg/sensitivity.hpp"

namespace thalweg::python {
namespace {

struct BoundSensitivity {
  /// Does the work without Python's lock.
  template <class Work>
  auto unlocked(const Work& work) {
    if (users > 0) throw Error("a Sensitivity can answer only one thread at a time");
    const InUse in_use(users);
    const nb::gil_scoped_release released;
    return work();
  }

  Sensitivity sensitivity;
  int users = 0;
};

}  // namespace

void bind_sensitivity(nb::module_& module) {
  nb::class_<BoundSensitivity> bound(module, "Sensitivity");
  bound.def("__init__",
            [](BoundSensitivity* self, BoundModel& model, const Result& result, const Options& options) {
              const InUse reading(model.readers);
              const nb::gil_scoped_release unlocked;
              new (self) BoundSensitivity{Sensitivity(model.model, result, options)};
            });
  bound.def_prop_ro("caveat",
                    [](const BoundSensitivity& self) { return to_text(self.sensitivity.caveat()); });
  bound.def("forward", [](BoundSensitivity& self, const Numbers& moves) {
    SolutionChange change = self.unlocked([&] { return self.sensitivity.forward(view(moves)); });
    return nb::make_tuple(to_array(std::move(change.x)), to_array(std::move(change.y)),
                          to_array(std::move(change.z)), change.objective);
  });
  bound.def("reverse", [](BoundSensitivity& self, const Numbers& x_weights, const Numbers& y_weights) {
    return to_array(
        self.unlocked([&] { return self.sensitivity.reverse(view(x_weights), view(y_weights)); }));
  });
  bound.def("reduced_hessian", [](BoundSensitivity& self, const Indices& variables) {
    return to_array(self.unlocked([&] { return self.sensitivity.reduced_hessian(view(variables)); }));
  });
}

}  // namespace thalweg::python
