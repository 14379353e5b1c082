#include <cublas_v2.h>
#include <cusolverDn.h>
#include <cusparse.h>

#include <vector>

#include "kernels/backend/array.hpp"
#include "kernels/backend/cuda/cuda_support.hpp"
#include "kernels/factor_kernels.hpp"

namespace thalweg::cuda {
namespace {

[[noreturn]] void fail(const char* routine, bool out_of_memory, const std::string& status) {
  throw DeviceFault(std::string(routine) +
                    (out_of_memory ? " is out of device memory" : " failed: " + status));
}

void check(cublasStatus_t status, const char* routine) {
  if (status != CUBLAS_STATUS_SUCCESS)
    fail(routine, status == CUBLAS_STATUS_ALLOC_FAILED, cublasGetStatusString(status));
}

void check(cusolverStatus_t status, const char* routine) {
  if (status != CUSOLVER_STATUS_SUCCESS)
    fail(routine, status == CUSOLVER_STATUS_ALLOC_FAILED, "status " + std::to_string(status));
}

void check(cusparseStatus_t status, const char* routine) {
  if (status != CUSPARSE_STATUS_SUCCESS)
    fail(routine, status == CUSPARSE_STATUS_ALLOC_FAILED, cusparseGetErrorString(status));
}

/// Workspaces grow during the first factorization and solve, and then stay.
template <class T>
T* at_least(Array<T>& workspace, Backend& backend, std::size_t size) {
  if (workspace.size() < size) workspace = Array<T>(backend, size);
  return workspace.data();
}

class CudaDenseOperations final : public DenseOperations {
 public:
  explicit CudaDenseOperations(Backend& backend) : backend_(backend), info_(backend, 1) {
    cublasHandle_t blas = nullptr;
    check(cublasCreate(&blas), "cublasCreate");
    blas_.reset(blas);
    check(cublasSetStream(blas, stream_of(backend)), "cublasSetStream");
    cusolverDnHandle_t solver = nullptr;
    check(cusolverDnCreate(&solver), "cusolverDnCreate");
    solver_.reset(solver);
    check(cusolverDnSetStream(solver, stream_of(backend)), "cusolverDnSetStream");
  }

  CudaDenseOperations(const CudaDenseOperations&) = delete;
  CudaDenseOperations& operator=(const CudaDenseOperations&) = delete;
  /// Queued work may still use the handles and the host's workspace.
  ~CudaDenseOperations() override {
    const OnDevice on(backend_);
    cudaStreamSynchronize(stream_of(backend_));
  }

  // The info value is not read, which would cost a wait: a bad argument also shows in the status, and a zero
  // pivot in the factors.
  void factorize(const MatrixBlock& a, Index* pivots) override {
    const OnDevice on(backend_);
    backend_.begin_library_call();
    int size = 0;
    check(cusolverDnDsytrf_bufferSize(solver_.get(), a.rows, a.data, a.stride, &size),
          "cusolverDnDsytrf_bufferSize");
    check(cusolverDnDsytrf(solver_.get(), CUBLAS_FILL_MODE_LOWER, a.rows, a.data, a.stride, pivots,
                           at_least(work_, backend_, size + 1), size, info_.data()),
          "cusolverDnDsytrf");
  }

  void solve(const MatrixBlock& a, const Index* pivots, const MatrixBlock& b) override {
    std::int64_t* wide = at_least(wide_pivots_, backend_, a.rows);
    backend_.for_each(a.rows, WidenIndices{wide, pivots});
    const OnDevice on(backend_);
    backend_.begin_library_call();
    std::size_t device_bytes = 0, host_bytes = 0;
    check(cusolverDnXsytrs_bufferSize(solver_.get(), CUBLAS_FILL_MODE_LOWER, a.rows, b.columns, CUDA_R_64F,
                                      a.data, a.stride, wide, CUDA_R_64F, b.data, b.stride, &device_bytes,
                                      &host_bytes),
          "cusolverDnXsytrs_bufferSize");
    if (host_work_.size() < host_bytes) {
      // Queued work may still use the old workspace.
      backend_.wait();
      host_work_.resize(host_bytes);
    }
    check(cusolverDnXsytrs(solver_.get(), CUBLAS_FILL_MODE_LOWER, a.rows, b.columns, CUDA_R_64F, a.data,
                           a.stride, wide, CUDA_R_64F, b.data, b.stride,
                           at_least(work_, backend_, device_bytes / sizeof(double) + 1), device_bytes,
                           host_work_.data(), host_bytes, info_.data()),
          "cusolverDnXsytrs");
  }

  void subtract_product(const MatrixBlock& a, bool transpose, const MatrixBlock& b,
                        const MatrixBlock& c) override {
    const OnDevice on(backend_);
    backend_.begin_library_call();
    const double alpha = -1, beta = 1;
    check(cublasDgemm(blas_.get(), transpose ? CUBLAS_OP_T : CUBLAS_OP_N, CUBLAS_OP_N, c.rows, c.columns,
                      b.rows, &alpha, a.data, a.stride, b.data, b.stride, &beta, c.data, c.stride),
          "cublasDgemm");
  }

 private:
  Backend& backend_;
  Owned<cublasHandle_t, cublasDestroy> blas_;
  Owned<cusolverDnHandle_t, cusolverDnDestroy> solver_;
  Array<int> info_;
  Vector work_;
  Array<std::int64_t> wide_pivots_;
  std::vector<std::byte> host_work_;
};

class CudaSparseProduct final : public SparseProduct {
 public:
  CudaSparseProduct(Backend& backend, const Shape& shape) : backend_(backend), entries_(shape.entries) {
    cusparseHandle_t handle = nullptr;
    check(cusparseCreate(&handle), "cusparseCreate");
    handle_.reset(handle);
    check(cusparseSetStream(handle, stream_of(backend)), "cusparseSetStream");

    // The descriptors need arrays from the start. Each product then points them at its own.
    Vector values(backend, shape.entries), in(backend, shape.columns), out(backend, shape.rows);
    cusparseSpMatDescr_t matrix = nullptr;
    check(cusparseCreateCsr(&matrix, shape.rows, shape.columns, shape.entries,
                            const_cast<Index*>(shape.start), const_cast<Index*>(shape.column), values.data(),
                            CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F),
          "cusparseCreateCsr");
    matrix_.reset(matrix);
    in_ = describe(in);
    out_ = describe(out);
    std::size_t bytes = 0;
    check(cusparseSpMV_bufferSize(handle, CUSPARSE_OPERATION_NON_TRANSPOSE, &one, matrix, in_.get(), &zero,
                                  out_.get(), CUDA_R_64F, repeatable, &bytes),
          "cusparseSpMV_bufferSize");
    work_ = Vector(backend, bytes / sizeof(double) + 1);
  }

  bool multiply(const double* values, const double* in, double* out) override {
    // Early releases of CUDA 12 want `out` aligned to 16 bytes, which a part of an array need not be.
    if (reinterpret_cast<std::uintptr_t>(out) % 16 != 0) return false;
    const OnDevice on(backend_);
    backend_.begin_library_call();
    backend_.note_work(20 * entries_, 2 * entries_);
    check(cusparseSpMatSetValues(matrix_.get(), const_cast<double*>(values)), "cusparseSpMatSetValues");
    check(cusparseDnVecSetValues(in_.get(), const_cast<double*>(in)), "cusparseDnVecSetValues");
    check(cusparseDnVecSetValues(out_.get(), out), "cusparseDnVecSetValues");
    check(cusparseSpMV(handle_.get(), CUSPARSE_OPERATION_NON_TRANSPOSE, &one, matrix_.get(), in_.get(), &zero,
                       out_.get(), CUDA_R_64F, repeatable, work_.data()),
          "cusparseSpMV");
    return true;
  }

 private:
  using VectorDescriptor = Owned<cusparseDnVecDescr_t, cusparseDestroyDnVec>;
  static constexpr double one = 1, zero = 0;
  /// The one algorithm that gives the same bits in every run.
  static constexpr cusparseSpMVAlg_t repeatable = CUSPARSE_SPMV_CSR_ALG2;

  static VectorDescriptor describe(Vector& vector) {
    cusparseDnVecDescr_t descriptor = nullptr;
    check(
        cusparseCreateDnVec(&descriptor, static_cast<std::int64_t>(vector.size()), vector.data(), CUDA_R_64F),
        "cusparseCreateDnVec");
    return VectorDescriptor(descriptor);
  }

  Backend& backend_;
  double entries_;
  Owned<cusparseHandle_t, cusparseDestroy> handle_;
  Owned<cusparseSpMatDescr_t, cusparseDestroySpMat> matrix_;
  VectorDescriptor in_, out_;
  Vector work_;
};

}  // namespace

std::unique_ptr<DenseOperations> make_dense_operations(Backend& backend) {
  return std::make_unique<CudaDenseOperations>(backend);
}

std::unique_ptr<SparseProduct> make_sparse_product(Backend& backend, const SparseProduct::Shape& shape) {
  return std::make_unique<CudaSparseProduct>(backend, shape);
}

}  // namespace thalweg::cuda
