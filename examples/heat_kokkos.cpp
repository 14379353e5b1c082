// Optimal control of the heat equation, with callbacks on Kokkos views. They get the solver's own arrays.

#include <thalweg/kokkos.hpp>

#include "heated_rod.hpp"

using In = thalweg::KokkosModel::In;
using Out = thalweg::KokkosModel::Out;

template <class Value>
bool fill(const Out& out, const Value& value) {
  Kokkos::parallel_for(out.size(), KOKKOS_LAMBDA(int i) { out(i) = value(i); });
  return true;
}

thalweg::KokkosModel make_model(HeatedRod rod) {
  thalweg::KokkosModel model;
  rod.describe(model);
  model.objective = [=](const In& x, double& objective) {
    Kokkos::parallel_reduce(
        x.size(), KOKKOS_LAMBDA(int j, double& sum) { sum += rod.cost(j, x.data()); }, objective);
    return true;
  };
  model.gradient = [=](const In& x, const Out& out) {
    return fill(out, KOKKOS_LAMBDA(int j) { return rod.gradient(j, x.data()); });
  };
  model.constraints = [=](const In& x, const Out& out) {
    return fill(out, KOKKOS_LAMBDA(int i) { return rod.constraint(i, x.data()); });
  };
  model.jacobian = [=](const In& x, const Out& out) {
    return fill(out, KOKKOS_LAMBDA(int p) { return rod.jacobian(p, x.data()); });
  };
  model.hessian = [=](const In& x, double weight, const In& y, const Out& out) {
    return fill(out, KOKKOS_LAMBDA(int j) { return rod.hessian(j, x.data(), weight, y.data()); });
  };
  return model;
}

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  return check_and_solve(make_model, {});
}
