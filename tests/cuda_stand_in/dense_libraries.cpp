// cuBLAS and cuSOLVER, by the host's BLAS and LAPACK. Arrays are checked when the queued work runs.

#include <cublas_v2.h>
#include <cusolverDn.h>

#include <cstring>

#include "kernels/backend/blas.hpp"
#include "tests/cuda_stand_in/machine.hpp"

using namespace stand_in;

struct cublasContext : Handle {};
struct cusolverDnContext : Handle {};

namespace {

constexpr auto serve_blas =
    serve_with<CUBLAS_STATUS_SUCCESS, CUBLAS_STATUS_INVALID_VALUE, CUBLAS_STATUS_EXECUTION_FAILED>;
constexpr auto serve_solver =
    serve_with<CUSOLVER_STATUS_SUCCESS, CUSOLVER_STATUS_INVALID_VALUE, CUSOLVER_STATUS_EXECUTION_FAILED>;

void require_matrix(const void* data, std::int64_t rows, std::int64_t columns, std::int64_t stride,
                    const char* what) {
  require(rows >= 0 && columns >= 0 && stride >= std::max<std::int64_t>(1, rows),
          "a leading dimension is at least the rows, and 1");
  if (rows > 0 && columns > 0)
    machine().require_on_device(data, ((columns - 1) * stride + rows) * sizeof(double), what);
}

void use_workspace(void* workspace, std::size_t bytes) {
  machine().require_on_device(workspace, bytes, "the workspace");
  std::memset(workspace, 0xFF, bytes);
}

int factorization_workspace(int n) { return 64 * n + 1; }
std::size_t solve_workspace(std::int64_t n, std::int64_t columns) { return (n + columns) * sizeof(double); }

}  // namespace

const char* cublasGetStatusString(cublasStatus_t status) {
  return status == CUBLAS_STATUS_INVALID_VALUE ? "invalid value" : "execution failed";
}
cublasStatus_t cublasCreate(cublasHandle_t* handle) {
  return serve_blas(__func__, [&] { *handle = new cublasContext; });
}
cublasStatus_t cublasDestroy(cublasHandle_t handle) {
  return serve_blas(__func__, [&] { delete handle; });
}
cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
  return serve_blas(__func__, [&] { handle->stream = stream; });
}

cublasStatus_t cublasDgemm(cublasHandle_t handle, cublasOperation_t left, cublasOperation_t right, int m,
                           int n, int k, const double* alpha, const double* a, int lda, const double* b,
                           int ldb, const double* beta, double* c, int ldc) {
  return serve_blas(__func__, [&] {
    handle->enqueue([=, by = *alpha, kept = *beta] {
      const bool plain_a = left == CUBLAS_OP_N, plain_b = right == CUBLAS_OP_N;
      require_matrix(a, plain_a ? m : k, plain_a ? k : m, lda, "gemm's A");
      require_matrix(b, plain_b ? k : n, plain_b ? n : k, ldb, "gemm's B");
      require_matrix(c, m, n, ldc, "gemm's C");
      dgemm_(plain_a ? "N" : "T", plain_b ? "N" : "T", &m, &n, &k, &by, a, &lda, b, &ldb, &kept, c, &ldc);
    });
  });
}

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t* handle) {
  return serve_solver(__func__, [&] { *handle = new cusolverDnContext; });
}
cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
  return serve_solver(__func__, [&] { delete handle; });
}
cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
  return serve_solver(__func__, [&] { handle->stream = stream; });
}

cusolverStatus_t cusolverDnDsytrf_bufferSize(cusolverDnHandle_t /*handle*/, int n, double* /*a*/, int /*lda*/,
                                             int* size) {
  return serve_solver(__func__, [&] { *size = factorization_workspace(n); });
}

cusolverStatus_t cusolverDnDsytrf(cusolverDnHandle_t handle, cublasFillMode_t triangle, int n, double* a,
                                  int lda, int* pivots, double* work, int work_size, int* info) {
  return serve_solver(__func__, [&] {
    require(work_size >= factorization_workspace(n), "the workspace is as large as bufferSize said");
    handle->enqueue([=] {
      require_matrix(a, n, n, lda, "sytrf's A");
      machine().require_on_device(pivots, n * sizeof(int), "sytrf's pivots");
      machine().require_on_device(info, sizeof(int), "sytrf's info");
      use_workspace(work, work_size * sizeof(double));
      dsytrf_(triangle == CUBLAS_FILL_MODE_LOWER ? "L" : "U", &n, a, &lda, pivots, work, &work_size, info);
    });
  });
}

cusolverStatus_t cusolverDnXsytrs_bufferSize(cusolverDnHandle_t /*handle*/, cublasFillMode_t /*triangle*/,
                                             int64_t n, int64_t columns, cudaDataType /*a_type*/,
                                             const void* /*a*/, int64_t /*lda*/, const int64_t* /*pivots*/,
                                             cudaDataType /*b_type*/, void* /*b*/, int64_t /*ldb*/,
                                             size_t* device_bytes, size_t* host_bytes) {
  return serve_solver(__func__, [&] { *device_bytes = *host_bytes = solve_workspace(n, columns); });
}

cusolverStatus_t cusolverDnXsytrs(cusolverDnHandle_t handle, cublasFillMode_t triangle, int64_t n,
                                  int64_t columns, cudaDataType a_type, const void* a, int64_t lda,
                                  const int64_t* pivots, cudaDataType b_type, void* b, int64_t ldb,
                                  void* device_work, size_t device_bytes, void* host_work, size_t host_bytes,
                                  int* info) {
  return serve_solver(__func__, [&] {
    require(a_type == CUDA_R_64F && b_type == CUDA_R_64F, "the stand-in's matrices are of doubles");
    require(std::min(device_bytes, host_bytes) >= solve_workspace(n, columns),
            "the workspaces are as large as bufferSize said");
    handle->enqueue([=] {
      require_matrix(a, n, n, lda, "sytrs's A");
      require_matrix(b, n, columns, ldb, "sytrs's B");
      machine().require_on_device(pivots, n * sizeof(int64_t), "sytrs's pivots");
      machine().require_on_device(info, sizeof(int), "sytrs's info");
      use_workspace(device_work, device_bytes);
      std::memset(host_work, 0xFF, host_bytes);
      const std::vector<int> narrow(pivots, pivots + n);
      const int size = static_cast<int>(n), count = static_cast<int>(columns);
      const int a_stride = static_cast<int>(lda), b_stride = static_cast<int>(ldb);
      dsytrs_(triangle == CUBLAS_FILL_MODE_LOWER ? "L" : "U", &size, &count, static_cast<const double*>(a),
              &a_stride, narrow.data(), static_cast<double*>(b), &b_stride, info);
    });
  });
}
