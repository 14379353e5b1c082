#include "linear_solvers/factorization.hpp"

#include <fmt/core.h>

#include <vector>

#include "core/errors.hpp"
#include "kernels/backend/array.hpp"
#include "linear_solvers/cudss/cudss.hpp"
#include "linear_solvers/device_ldl/device_ldl.hpp"
#include "linear_solvers/ldl/ldl.hpp"
#include "linear_solvers/mumps/mumps.hpp"
#include "linear_solvers/mumps/ranks.hpp"

namespace thalweg {
namespace {

/// Lets a factorization that works on the host serve a back end with its own memory.
class StagedOnHost final : public Factorization {
 public:
  StagedOnHost(Backend& backend, std::unique_ptr<Factorization> host)
      : backend_(backend), host_(std::move(host)) {}

  std::string description() const override { return host_->description() + ", on the host"; }

  void keep_together(std::span<const Index> partners) override { host_->keep_together(partners); }

  bool mix(const Mixing& mixing) override { return host_->mix(mixing); }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    host_->analyse(off_diagonal, kinds);
    values_.resize(off_diagonal.entries());
    vector_.resize(kinds.size());
    solution_.resize(kinds.size());
  }

  bool set_pivot_threshold(double threshold) override { return host_->set_pivot_threshold(threshold); }
  void limit_negative_eigenvalues(Index most) override { host_->limit_negative_eigenvalues(most); }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    return host_->factorize(fetch(backend_, off_diagonal, values_), fetch(backend_, diagonal, vector_));
  }

  Inertia inertia() const override { return host_->inertia(); }

  void solve(const double* rhs, double* solution) override {
    host_->solve(fetch(backend_, rhs, vector_), solution_.data());
    send(backend_, solution_, solution);
  }

 private:
  Backend& backend_;
  std::unique_ptr<Factorization> host_;
  std::vector<double> values_, vector_, solution_;
};

}  // namespace

bool has_factorization(std::string_view name) {
  if (name == "cudss") return has_cudss();
  return name == "mumps" ? have_mumps && solitary_communicator() : name == "ldl" || name == "cusolver";
}

std::string_view default_factorization(const Backend& backend) {
  if (backend.traits().shares_host_memory) return "ldl";
  return backend.traits().cuda && has_cudss() ? "cudss" : "cusolver";
}

std::unique_ptr<Factorization> make_factorization(std::string_view name, Backend& backend,
                                                  const FactorizationSettings& settings) {
  if (name == "cusolver") return make_device_ldl(backend, settings);
  if (name == "cudss" && !backend.traits().cuda)
    throw Error("the linear solver cudss needs a CUDA device: use --device cuda");
  if (name == "cudss" && has_cudss())
    return make_csr_factorization(backend, settings,
                                  [&backend, settings] { return make_cudss_solver(backend, settings); });
  std::unique_ptr<Factorization> host;
  if (name == "ldl") host = make_ldl(settings);
  if constexpr (have_mumps) {
    if (name == "mumps") host = make_mumps(settings);
  }
  if (!host) throw Error(fmt::format("this build of thalweg has no linear solver '{}'", name));
  if (backend.traits().shares_host_memory) return host;
  return std::make_unique<StagedOnHost>(backend, std::move(host));
}

}  // namespace thalweg
