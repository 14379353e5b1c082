#include "linear_solvers/cudss/cudss.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "kernels/backend/array.hpp"
#include "kernels/backend/modules.hpp"
#include "kernels/factor_kernels.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

constexpr std::string_view module = "libthalweg_cudss.so";

class CsrFactorization final : public Factorization {
 public:
  CsrFactorization(Backend& backend, std::unique_ptr<CsrSolver> solver)
      : backend_(backend), solver_(std::move(solver)) {}

  std::string description() const override { return "cudss"; }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    size_ = size_of(kinds);
    Sparsity lower;
    std::vector<Index> sources, diagonal_sources;
    // cuDSS would replace a zero pivot without knowing which sign it should have. A shift gives it that sign
    // beforehand, and refinement undoes it.
    std::vector<double> shifts;
    for (Index i = 0; i < size_; ++i) {
      const auto append = [&](Index column, Index source) {
        lower.column.push_back(column);
        sources.push_back(source);
        diagonal_sources.push_back(column == i ? i : -1);
        shifts.push_back(column == i ? expected_sign(kinds[i]) * safe_pivot : 0);
      };
      for (Index p = off_diagonal.start[i]; p < off_diagonal.start[i + 1] && off_diagonal.column[p] < i; ++p)
        append(off_diagonal.column[p], p);
      append(i, -1);
      lower.end_row();
    }
    start_ = Array<Index>(backend_, lower.start);
    columns_ = Array<Index>(backend_, lower.column);
    sources_ = Array<Index>(backend_, sources);
    diagonal_sources_ = Array<Index>(backend_, diagonal_sources);
    shifts_ = Vector(backend_, shifts);
    values_ = Vector(backend_, shifts);
    rhs_ = Vector(backend_, size_);
    solution_ = Vector(backend_, size_);
    if (size_ > 0)
      solver_->analyse({size_, lower.entries(), start_.data(), columns_.data(), values_.data(), rhs_.data(),
                        solution_.data()});
  }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    if (size_ == 0) return true;
    const auto entries = static_cast<Index>(values_.size());
    values_.copy_from(shifts_);
    backend_.for_each(entries, AddGathered{values_.data(), off_diagonal, sources_.data()});
    backend_.for_each(entries, AddGathered{values_.data(), diagonal, diagonal_sources_.data()});
    if (!backend_.reduce(entries, Norms{values_.data()}).finite()) return false;
    backend_.begin_library_call();
    inertia_ = solver_->factorize();
    // The signs of pivots that cuDSS replaced mean nothing, and some settings make it report (0, 0).
    return inertia_.perturbed == 0 && inertia_.positive + inertia_.negative == size_;
  }

  Inertia inertia() const override { return inertia_; }

  void solve(const double* rhs, double* solution) override {
    if (size_ == 0) return;
    backend_.for_each(size_, Scale{rhs_.data(), 1, rhs});
    backend_.begin_library_call();
    solver_->solve();
    backend_.for_each(size_, Scale{solution, 1, solution_.data()});
  }

 private:
  Backend& backend_;
  Index size_ = 0;
  Array<Index> start_, columns_, sources_, diagonal_sources_;
  Vector shifts_, values_, rhs_, solution_;
  std::unique_ptr<CsrSolver> solver_;
  Inertia inertia_;
};

}  // namespace

bool has_cudss() { return has_module(module); }

std::unique_ptr<CsrSolver> make_cudss_solver(const Backend& backend) {
  if (!backend.traits().cuda) throw Error("the linear solver cudss needs a CUDA device: use --device cuda");
  const auto make =
      reinterpret_cast<CsrSolver* (*)(void*)>(module_function(module, "thalweg_make_cudss_solver", "cuDSS"));
  return std::unique_ptr<CsrSolver>(make(backend.traits().stream));
}

std::unique_ptr<Factorization> make_csr_factorization(Backend& backend, std::unique_ptr<CsrSolver> solver) {
  return std::make_unique<CsrFactorization>(backend, std::move(solver));
}

}  // namespace thalweg
