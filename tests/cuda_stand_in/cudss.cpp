// cuDSS without pivoting. Left to itself it orders by minimum degree, which takes most constraints before
// their variables. In its deterministic mode it solves an indefinite system with zeros, as release 0.8 is
// reported to.

#include <amd.h>
#include <cudss.h>

#include <array>
#include <cstring>
#include <memory>
#include <numeric>

#include "tests/cuda_stand_in/machine.hpp"
#include "tests/cuda_stand_in/plain_ldl.hpp"

using namespace stand_in;

struct cudssContext : Handle {
  bool has_threading_layer = false;
};
struct cudssConfig {
  double epsilon = 1e-13;
  std::map<cudssConfigParam_t, int> integers{{CUDSS_CONFIG_REORDERING_ALG, CUDSS_REORDERING_ALG_DEFAULT},
                                             {CUDSS_CONFIG_MATCHING_ALG, CUDSS_MATCHING_ALG_AUTO},
                                             {CUDSS_CONFIG_PIVOT_TYPE, CUDSS_PIVOT_AUTO},
                                             {CUDSS_CONFIG_IR_N_STEPS, 0},
                                             {CUDSS_CONFIG_DETERMINISTIC_MODE, 0},
                                             {CUDSS_CONFIG_HOST_NTHREADS, -1}};
};
struct cudssMatrix {
  std::int64_t size, entries;
  const int *start, *columns;
  double* values;
};
struct cudssData {
  std::unique_ptr<PlainLdl> ldl;
  bool factorized = false;
  int queued = 0;
};

namespace {

constexpr auto serve_dss =
    serve_with<CUDSS_STATUS_SUCCESS, CUDSS_STATUS_INVALID_VALUE, CUDSS_STATUS_EXECUTION_FAILED>;

void analyse(const cudssConfig& config, cudssData& data, const cudssMatrix& a) {
  machine().require_on_device(a.start, (a.size + 1) * sizeof(int), "cuDSS's row offsets");
  machine().require_on_device(a.columns, a.entries * sizeof(int), "cuDSS's columns");
  require(a.start[0] == 0 && a.start[a.size] == a.entries, "the row offsets span the entries");
  for (int i = 0; i < a.size; ++i) {
    require(std::is_sorted(a.columns + a.start[i], a.columns + a.start[i + 1]) &&
                a.columns[a.start[i + 1] - 1] == i,
            "each row of the lower triangle ascends to its diagonal");
  }
  std::vector<int> order(a.size);
  std::iota(order.begin(), order.end(), 0);
  if (config.integers.at(CUDSS_CONFIG_REORDERING_ALG) != CUDSS_REORDERING_ALG_NONE)
    amd_order(static_cast<int>(a.size), a.start, a.columns, order.data(), nullptr, nullptr);
  data.ldl = std::make_unique<PlainLdl>(a.start, a.columns, std::move(order));
}

void solve(const cudssConfig& config, const cudssData& data, const cudssMatrix& x, const cudssMatrix& b) {
  machine().require_on_device(b.values, b.size * sizeof(double), "cuDSS's right-hand side");
  machine().require_on_device(x.values, x.size * sizeof(double), "cuDSS's solution");
  data.ldl->solve(b.values, x.values);
  if (config.integers.at(CUDSS_CONFIG_DETERMINISTIC_MODE) != 0 && data.ldl->negative > 0)
    std::fill_n(x.values, x.size, 0);
}

}  // namespace

cudssStatus_t cudssCreate(cudssHandle_t* handle) {
  return serve_dss(__func__, [&] { *handle = new cudssContext; });
}
cudssStatus_t cudssDestroy(cudssHandle_t handle) {
  return serve_dss(__func__, [&] { delete handle; });
}
cudssStatus_t cudssSetStream(cudssHandle_t handle, cudaStream_t stream) {
  return serve_dss(__func__, [&] { handle->stream = stream; });
}
cudssStatus_t cudssSetThreadingLayer(cudssHandle_t handle, const char* /*file*/) {
  return serve_dss(__func__, [&] { handle->has_threading_layer = true; });
}

cudssStatus_t cudssConfigCreate(cudssConfig_t* config) {
  return serve_dss(__func__, [&] { *config = new cudssConfig; });
}
cudssStatus_t cudssConfigDestroy(cudssConfig_t config) {
  return serve_dss(__func__, [&] { delete config; });
}
cudssStatus_t cudssConfigSet(cudssConfig_t config, cudssConfigParam_t parameter, const void* value,
                             size_t bytes) {
  return serve_dss(__func__, [&] {
    const bool real = parameter == CUDSS_CONFIG_PIVOT_EPSILON;
    require(real || config->integers.contains(parameter), "the stand-in knows the setting");
    require(bytes == (real ? sizeof(double) : sizeof(int)), "a setting has its documented type");
    std::memcpy(real ? static_cast<void*>(&config->epsilon) : &config->integers[parameter], value, bytes);
  });
}

cudssStatus_t cudssDataCreate(cudssHandle_t /*handle*/, cudssData_t* data) {
  return serve_dss(__func__, [&] { *data = new cudssData; });
}
cudssStatus_t cudssDataDestroy(cudssHandle_t /*handle*/, cudssData_t data) {
  return serve_dss(__func__, [&] {
    require(data->queued == 0 || machine().broken, "data outlives the work on it");
    delete data;
  });
}
cudssStatus_t cudssDataSet(cudssHandle_t /*handle*/, cudssData_t /*data*/, cudssDataParam_t parameter,
                           const void* /*value*/, size_t bytes) {
  return serve_dss(__func__, [&] {
    require(parameter == CUDSS_DATA_INFO && bytes == sizeof(int), "only the error is reset");
  });
}

cudssStatus_t cudssDataGet(cudssHandle_t /*handle*/, cudssData_t data, cudssDataParam_t parameter,
                           void* value, size_t bytes, size_t* written) {
  return serve_dss(__func__, [&] {
    require(data->factorized && data->queued == 0, "the factorization has ended before it is asked about");
    const std::map<cudssDataParam_t, std::vector<int>> known{
        {CUDSS_DATA_INFO, {0}},
        {CUDSS_DATA_NPIVOTS, {data->ldl->replaced}},
        {CUDSS_DATA_INERTIA, {data->ldl->positive, data->ldl->negative}}};
    require(known.contains(parameter) && bytes >= known.at(parameter).size() * sizeof(int),
            "the answer has room");
    *written = known.at(parameter).size() * sizeof(int);
    std::memcpy(value, known.at(parameter).data(), *written);
  });
}

cudssStatus_t cudssMatrixCreateDn(cudssMatrix_t* matrix, int64_t rows, int64_t columns, int64_t stride,
                                  const void* values, cudaDataType_t type, cudssLayout_t layout) {
  return serve_dss(__func__, [&] {
    require(columns == 1 && stride >= rows && type == CUDA_R_64F && layout == CUDSS_LAYOUT_COL_MAJOR,
            "the stand-in's dense matrices are columns of doubles");
    *matrix = new cudssMatrix{rows, rows, nullptr, nullptr, static_cast<double*>(const_cast<void*>(values))};
  });
}

cudssStatus_t cudssMatrixCreateCsr(cudssMatrix_t* matrix, int64_t rows, int64_t columns, int64_t entries,
                                   const void* start, const void* end, const void* column, const void* values,
                                   cudaDataType_t offset_type, cudaDataType_t index_type, cudaDataType_t type,
                                   cudssMatrixType_t kind, cudssMatrixViewType_t view,
                                   cudssIndexBase_t base) {
  return serve_dss(__func__, [&] {
    require(rows == columns && rows > 0 && end == nullptr, "a matrix is square, in three arrays");
    require(offset_type == CUDA_R_32I && index_type == CUDA_R_32I && type == CUDA_R_64F &&
                kind == CUDSS_MTYPE_SYMMETRIC && view == CUDSS_MVIEW_LOWER && base == CUDSS_BASE_ZERO,
            "the stand-in's matrices are lower triangles of doubles, with 32-bit indices from 0");
    *matrix = new cudssMatrix{rows, entries, static_cast<const int*>(start), static_cast<const int*>(column),
                              static_cast<double*>(const_cast<void*>(values))};
  });
}
cudssStatus_t cudssMatrixDestroy(cudssMatrix_t matrix) {
  return serve_dss(__func__, [&] { delete matrix; });
}

cudssStatus_t cudssExecute(cudssHandle_t handle, int phase, cudssConfig_t config, cudssData_t data,
                           cudssMatrix_t matrix, cudssMatrix_t solution, cudssMatrix_t rhs) {
  return serve_dss(__func__, [&] {
    require(config->integers.at(CUDSS_CONFIG_PIVOT_TYPE) == CUDSS_PIVOT_NONE &&
                config->integers.at(CUDSS_CONFIG_MATCHING_ALG) == CUDSS_MATCHING_ALG_NONE,
            "the stand-in is not asked to pivot or to match");
    require(config->integers.at(CUDSS_CONFIG_HOST_NTHREADS) < 0 || handle->has_threading_layer,
            "threads need a threading layer");
    const bool factorizing = phase == CUDSS_PHASE_FACTORIZATION || phase == CUDSS_PHASE_REFACTORIZATION;
    require(phase == CUDSS_PHASE_ANALYSIS || (data->ldl && phase == CUDSS_PHASE_FACTORIZATION) ||
                (data->factorized && (factorizing || phase == CUDSS_PHASE_SOLVE)),
            "the phases come in order");
    require(solution->size == matrix->size && rhs->size == matrix->size, "the sizes agree");
    handle->enqueue([=, settings = *config, a = *matrix, x = *solution, b = *rhs] {
      --data->queued;
      machine().require_on_device(a.values, a.entries * sizeof(double), "cuDSS's values");
      if (phase == CUDSS_PHASE_ANALYSIS) analyse(settings, *data, a);
      if (factorizing) data->ldl->factorize(a.values, settings.epsilon);
      if (phase == CUDSS_PHASE_SOLVE) solve(settings, *data, x, b);
    });
    ++data->queued;
    data->factorized = phase != CUDSS_PHASE_ANALYSIS;
    // Only the analysis is synchronous.
    if (phase == CUDSS_PHASE_ANALYSIS) machine().drain(machine().stream(handle->stream));
  });
}
