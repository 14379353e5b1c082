#pragma once

#include <mutex>

namespace thalweg {

/// Hold this around any call that may reach BLAS. A serial OpenBLAS shares its buffers between callers.
inline std::mutex& blas_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace thalweg

// The BLAS and LAPACK routines that thalweg calls.
extern "C" {
void dgemm_(const char* transpose_a, const char* transpose_b, const int* m, const int* n, const int* k,
            const double* alpha, const double* a, const int* lda, const double* b, const int* ldb,
            const double* beta, double* c, const int* ldc);
void dsytrf_(const char* triangle, const int* n, double* a, const int* lda, int* pivots, double* work,
             const int* work_size, int* info);
void dsytrs_(const char* triangle, const int* n, const int* columns, const double* a, const int* lda,
             const int* pivots, double* b, const int* ldb, int* info);
void dsytrs2_(const char* triangle, const int* n, const int* columns, double* a, const int* lda,
              const int* pivots, double* b, const int* ldb, double* work, int* info);
}
