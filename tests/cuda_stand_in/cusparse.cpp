// cuSPARSE's product with a matrix in compressed rows, under the rules of its earliest release for CUDA 12.

#include <cusparse.h>

#include "tests/cuda_stand_in/machine.hpp"

using namespace stand_in;

struct cusparseContext : Handle {};
struct cusparseSpMatDescr {
  std::int64_t rows, columns, entries;
  const int *start, *column;
  const double* values;
};
struct cusparseDnVecDescr {
  std::int64_t size;
  double* values;
};

namespace {

constexpr auto serve_sparse =
    serve_with<CUSPARSE_STATUS_SUCCESS, CUSPARSE_STATUS_INVALID_VALUE, CUSPARSE_STATUS_EXECUTION_FAILED>;

std::size_t workspace_for(const cusparseSpMatDescr& matrix) { return matrix.entries / 8 + 8; }

}  // namespace

const char* cusparseGetErrorString(cusparseStatus_t status) {
  return status == CUSPARSE_STATUS_INVALID_VALUE ? "invalid value" : "execution failed";
}
cusparseStatus_t cusparseCreate(cusparseHandle_t* handle) {
  return serve_sparse(__func__, [&] { *handle = new cusparseContext; });
}
cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
  return serve_sparse(__func__, [&] { delete handle; });
}
cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
  return serve_sparse(__func__, [&] { handle->stream = stream; });
}

cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t* matrix, int64_t rows, int64_t columns,
                                   int64_t entries, void* start, void* column, void* values,
                                   cusparseIndexType_t start_type, cusparseIndexType_t column_type,
                                   cusparseIndexBase_t base, cudaDataType type) {
  return serve_sparse(__func__, [&] {
    require(start_type == CUSPARSE_INDEX_32I && column_type == CUSPARSE_INDEX_32I &&
                base == CUSPARSE_INDEX_BASE_ZERO && type == CUDA_R_64F,
            "the stand-in's matrices have doubles, and 32-bit indices from 0");
    require(values != nullptr && entries <= rows * columns, "a matrix has values, and room for them");
    *matrix = new cusparseSpMatDescr{rows,
                                     columns,
                                     entries,
                                     static_cast<int*>(start),
                                     static_cast<int*>(column),
                                     static_cast<double*>(values)};
  });
}
cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t matrix) {
  return serve_sparse(__func__, [&] { delete matrix; });
}
cusparseStatus_t cusparseSpMatSetValues(cusparseSpMatDescr_t matrix, void* values) {
  return serve_sparse(__func__, [&] { matrix->values = static_cast<double*>(values); });
}

cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t* vector, int64_t size, void* values,
                                     cudaDataType type) {
  return serve_sparse(__func__, [&] {
    require(type == CUDA_R_64F && values != nullptr, "a vector has doubles");
    *vector = new cusparseDnVecDescr{size, static_cast<double*>(values)};
  });
}
cusparseStatus_t cusparseDestroyDnVec(cusparseConstDnVecDescr_t vector) {
  return serve_sparse(__func__, [&] { delete vector; });
}
cusparseStatus_t cusparseDnVecSetValues(cusparseDnVecDescr_t vector, void* values) {
  return serve_sparse(__func__, [&] { vector->values = static_cast<double*>(values); });
}

cusparseStatus_t cusparseSpMV_bufferSize(cusparseHandle_t /*handle*/, cusparseOperation_t /*operation*/,
                                         const void* /*alpha*/, cusparseConstSpMatDescr_t matrix,
                                         cusparseConstDnVecDescr_t /*x*/, const void* /*beta*/,
                                         cusparseDnVecDescr_t /*y*/, cudaDataType /*type*/,
                                         cusparseSpMVAlg_t /*algorithm*/, size_t* bytes) {
  return serve_sparse(__func__, [&] { *bytes = workspace_for(*matrix); });
}

cusparseStatus_t cusparseSpMV(cusparseHandle_t handle, cusparseOperation_t operation, const void* alpha,
                              cusparseConstSpMatDescr_t matrix, cusparseConstDnVecDescr_t in,
                              const void* beta, cusparseDnVecDescr_t out, cudaDataType type,
                              cusparseSpMVAlg_t /*algorithm*/, void* workspace) {
  return serve_sparse(__func__, [&] {
    require(operation == CUSPARSE_OPERATION_NON_TRANSPOSE && type == CUDA_R_64F,
            "the stand-in's product is plain");
    require(in->size == matrix->columns && out->size == matrix->rows, "the sizes agree");
    require(reinterpret_cast<std::uintptr_t>(out->values) % 16 == 0, "y is aligned to 16 bytes");
    handle->enqueue([a = *matrix, x = *in, y = *out, workspace, by = *static_cast<const double*>(alpha),
                     kept = *static_cast<const double*>(beta)] {
      const Machine& all = machine();
      all.require_on_device(a.start, (a.rows + 1) * sizeof(int), "SpMV's row offsets");
      all.require_on_device(a.column, a.entries * sizeof(int), "SpMV's columns");
      all.require_on_device(a.values, a.entries * sizeof(double), "SpMV's values");
      all.require_on_device(x.values, x.size * sizeof(double), "SpMV's x");
      all.require_on_device(y.values, y.size * sizeof(double), "SpMV's y");
      all.require_on_device(workspace, workspace_for(a), "SpMV's workspace");
      for (std::int64_t i = 0; i < a.rows; ++i) {
        double sum = 0;
        for (int p = a.start[i]; p < a.start[i + 1]; ++p) sum += a.values[p] * x.values[a.column[p]];
        y.values[i] = by * sum + (kept == 0 ? 0 : kept * y.values[i]);
      }
    });
  });
}
