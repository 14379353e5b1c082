// The calls to cuDSS 1.0, whose interface differs from that of 0.8 and earlier.

#include <cudss.h>
#include <dlfcn.h>

#include <array>
#include <filesystem>

#include "kernels/backend/cuda/cuda_support.hpp"
#include "kernels/pivot_rule.hpp"
#include "linear_solvers/cudss/cudss.hpp"

static_assert(CUDSS_VERSION_MAJOR == 1, "thalweg is written for cuDSS 1");

namespace thalweg::cuda {
namespace {

void check(cudssStatus_t status, const char* action) {
  if (status == CUDSS_STATUS_ALLOC_FAILED)
    throw DeviceFault(std::string("cuDSS is out of memory to ") + action);
  if (status != CUDSS_STATUS_SUCCESS)
    throw DeviceFault(std::string("cuDSS cannot ") + action + ": status " + std::to_string(status));
}

using Config = Owned<cudssConfig_t, cudssConfigDestroy>;
using Matrix = Owned<cudssMatrix_t, cudssMatrixDestroy>;

Config make_config(const FactorizationSettings& settings, cudssReorderingAlg_t reordering) {
  cudssConfig_t created = nullptr;
  check(cudssConfigCreate(&created), "create its settings");
  Config config(created);
  const auto set = [&](cudssConfigParam_t parameter, const auto& value, const char* action) {
    check(cudssConfigSet(created, parameter, &value, sizeof(value)), action);
  };
  // Matching is on by default. It permutes by the first values alone, and through 0.8 it hid the inertia.
  set(CUDSS_CONFIG_MATCHING_ALG, CUDSS_MATCHING_ALG_NONE, "turn matching off");
  set(CUDSS_CONFIG_PIVOT_TYPE, CUDSS_PIVOT_NONE, "turn pivoting off");
  set(CUDSS_CONFIG_PIVOT_EPSILON, safe_pivot, "set the smallest pivot");
  set(CUDSS_CONFIG_IR_N_STEPS, 0, "turn its own refinement off");
  if (settings.repeatable) set(CUDSS_CONFIG_DETERMINISTIC_MODE, 1, "make its results repeat");
  set(CUDSS_CONFIG_REORDERING_ALG, reordering, "take the choice of an order");
  return config;
}

/// It lets the library order on several threads, and lies beside the library.
std::filesystem::path threading_layer() {
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&cudssCreate), &library) == 0) return {};
  return std::filesystem::path(library.dli_fname).replace_filename("libcudss_mtlayer_gomp.so.1");
}

class CudssSolver final : public CsrSolver {
 public:
  CudssSolver(Backend& backend, const FactorizationSettings& settings)
      : backend_(backend),
        in_our_order_(make_config(settings, CUDSS_REORDERING_ALG_NONE)),
        in_its_order_(make_config(settings, CUDSS_REORDERING_ALG_DEFAULT)) {
    cudssHandle_t handle = nullptr;
    const cudssStatus_t status = cudssCreate(&handle);
    handle_.reset(handle);  // even a failure may leave one
    check(status, "start");
    check(cudssSetStream(handle, stream_of(backend)), "take the stream");
    std::error_code ignored;
    if (settings.threads > 1 && std::filesystem::exists(threading_layer(), ignored) &&
        cudssSetThreadingLayer(handle, threading_layer().c_str()) == CUDSS_STATUS_SUCCESS) {
      check(cudssConfigSet(in_its_order_.get(), CUDSS_CONFIG_HOST_NTHREADS, &settings.threads, sizeof(int)),
            "take the number of threads");
    }
  }
  CudssSolver(const CudssSolver&) = delete;
  CudssSolver& operator=(const CudssSolver&) = delete;
  ~CudssSolver() override {
    const OnDevice on(backend_);
    cudaStreamSynchronize(stream_of(backend_));
    if (data_ != nullptr) cudssDataDestroy(handle_.get(), data_);
  }

  void analyse(const System& system) override {
    const OnDevice on(backend_);
    config_ = (system.is_ordered ? in_our_order_ : in_its_order_).get();
    check(cudssDataCreate(handle_.get(), &data_), "create its data");
    cudssMatrix_t matrix = nullptr;
    check(cudssMatrixCreateCsr(&matrix, system.size, system.size, system.entries, system.start, nullptr,
                               system.columns, system.values, CUDA_R_32I, CUDA_R_32I, CUDA_R_64F,
                               CUDSS_MTYPE_SYMMETRIC, CUDSS_MVIEW_LOWER, CUDSS_BASE_ZERO),
          "describe the matrix");
    matrix_.reset(matrix);
    rhs_ = describe(system.rhs, system.size);
    solution_ = describe(system.solution, system.size);
    execute(CUDSS_PHASE_ANALYSIS, "analyse the matrix");
  }

  Inertia factorize() override {
    const OnDevice on(backend_);
    execute(factorized_ ? CUDSS_PHASE_REFACTORIZATION : CUDSS_PHASE_FACTORIZATION, "factorize the matrix");
    backend_.wait();
    factorized_ = get<int>(CUDSS_DATA_INFO) == 0;
    if (!factorized_) {
      const int cleared = 0;  // the indicator stays set until it is reset
      check(cudssDataSet(handle_.get(), data_, CUDSS_DATA_INFO, &cleared, sizeof(cleared)),
            "reset its error");
      return {};
    }
    const auto [positive, negative] = get<std::array<Index, 2>>(CUDSS_DATA_INERTIA);
    return {.positive = positive, .negative = negative, .perturbed = get<Index>(CUDSS_DATA_NPIVOTS)};
  }

  void solve() override { execute(CUDSS_PHASE_SOLVE, "solve"); }

 private:
  static Matrix describe(const double* vector, Index size) {
    cudssMatrix_t matrix = nullptr;
    check(cudssMatrixCreateDn(&matrix, size, 1, size, vector, CUDA_R_64F, CUDSS_LAYOUT_COL_MAJOR),
          "describe a vector");
    return Matrix(matrix);
  }

  void execute(int phase, const char* action) {
    const OnDevice on(backend_);
    backend_.begin_library_call();
    check(cudssExecute(handle_.get(), phase, config_, data_, matrix_.get(), solution_.get(), rhs_.get()),
          action);
  }

  template <class T>
  T get(cudssDataParam_t parameter) {
    backend_.note_library_wait();  // it copies from the device
    T value{};
    std::size_t written = 0;
    check(cudssDataGet(handle_.get(), data_, parameter, &value, sizeof(value), &written),
          "report on the factors");
    if (written != sizeof(value)) throw DeviceFault("cuDSS reported on the factors in an unexpected type");
    return value;
  }

  Backend& backend_;
  Config in_our_order_, in_its_order_;
  Owned<cudssHandle_t, cudssDestroy> handle_;
  cudssConfig_t config_ = nullptr;  ///< one of those
  cudssData_t data_ = nullptr;
  Matrix matrix_, rhs_, solution_;
  bool factorized_ = false;
};

}  // namespace
}  // namespace thalweg::cuda

/// The module's entry point. The caller owns the result.
extern "C" THALWEG_API thalweg::CsrSolver* thalweg_make_cudss_solver(
    thalweg::Backend* backend, const thalweg::FactorizationSettings* settings) {
  const thalweg::cuda::OnDevice on(*backend);
  return new thalweg::cuda::CudssSolver(*backend, *settings);
}
