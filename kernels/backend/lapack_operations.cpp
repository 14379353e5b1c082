#include "kernels/backend/lapack_operations.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "kernels/backend/blas.hpp"

namespace thalweg {
namespace {

void check(int info) {
  if (info < 0) throw Error("LAPACK refused its argument " + std::to_string(-info));
}

class LapackOperations final : public DenseOperations {
 public:
  void factorize(const MatrixBlock& a, Index* pivots) override {
    constexpr int block_size = 64;
    const int work_size = a.rows * block_size;
    work_.resize(std::max<std::size_t>(work_.size(), work_size));
    int info = 0;
    const std::scoped_lock lock(blas_mutex());
    dsytrf_("L", &a.rows, a.data, &a.stride, pivots, work_.data(), &work_size, &info);
    check(info);
  }

  void solve(const MatrixBlock& a, const Index* pivots, const MatrixBlock& b) override {
    int info = 0;
    const std::scoped_lock lock(blas_mutex());
    if (b.columns == 1) {
      dsytrs_("L", &a.rows, &b.columns, a.data, &a.stride, pivots, b.data, &b.stride, &info);
    } else {
      // This variant works in BLAS 3, on a rearranged `a` that it puts back afterwards.
      dsytrs2_("L", &a.rows, &b.columns, a.data, &a.stride, pivots, b.data, &b.stride, work_.data(), &info);
    }
    check(info);
  }

  void subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b,
                        const MatrixBlock& c) override {
    const double alpha = -1, beta = 1;
    const std::scoped_lock lock(blas_mutex());
    dgemm_(transpose ? "T" : "N", "N", &c.rows, &c.columns, &b.rows, &alpha, a.data, &a.stride, b.data,
           &b.stride, &beta, c.data, &c.stride);
  }

 private:
  std::vector<double> work_;
};

}  // namespace

std::unique_ptr<DenseOperations> make_lapack_operations() { return std::make_unique<LapackOperations>(); }

}  // namespace thalweg
