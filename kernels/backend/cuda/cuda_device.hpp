#pragma once

#include <exception>
#include <vector>

#include "kernels/backend/cuda/launch_queue.hpp"

namespace thalweg::cuda {

/// All of the CUDA back end that is not device code: memory, the stream, waits and timing.
class CudaDevice : public Backend {
 public:
  /// `kernel` is any of the module's, to find out whether the device can run them.
  CudaDevice(const CudaSettings& settings, const void* kernel);
  ~CudaDevice() override;

  void release(void* memory) noexcept override;
  void submit() override;

  std::unique_ptr<DenseOperations> make_dense_operations() override;
  std::unique_ptr<SparseProduct> make_sparse_product(const SparseProduct::Shape& shape) override;
  std::unique_ptr<KeySort> make_key_sort() override;
  std::unique_ptr<KernelCompiler> make_compiler() override;

  void begin_phase(const char* name) override;
  void end_phase(Phase phase, double host_seconds) override;

  /// Queues a kernel that is not in the catalogue.
  void launch_native(const void* function, int blocks, int threads, const void* argument, std::size_t bytes);
  /// Ends all use of such kernels.
  void drain() noexcept;

 protected:
  static constexpr int most_reduction_blocks = 1024;

  LaunchQueue& queue() { return queue_; }
  /// Room for each block's totals, and before that a counter that reductions find and leave at zero.
  double* reduction_memory() const { return static_cast<double*>(reduction_memory_.get()); }
  /// The host's array of results, as kernels address it.
  double* results_on_device() const { return results_on_device_; }

 private:
  using Event = Owned<cudaEvent_t, cudaEventDestroy>;
  struct Interval {
    Event begin, end;
    Phase phase = nullptr;  ///< once it has ended
  };
  struct Opened;
  CudaDevice(Opened opened, const OnDevice& on);

  void* do_allocate(std::size_t bytes) override;
  void do_copy(void* to, const void* from, std::size_t bytes, Transfer transfer) override;
  void do_stage(void* to, const void* from, std::size_t bytes, std::size_t offset) override;
  const double* finish_work() override;
  void add_up_intervals();
  /// For callers that may not throw. The next wait does.
  template <class Action>
  void deferring_faults(const Action& action) noexcept;

  Owned<cudaStream_t, cudaStreamDestroy> own_stream_;
  Owned<cudaMemPool_t, cudaMemPoolDestroy> pool_;  ///< null where the driver has none
  Owned<void*, cudaFree> reduction_memory_;
  Owned<void*, cudaFreeHost> results_, staging_;
  double* results_on_device_ = nullptr;
  LaunchQueue queue_;
  std::vector<Interval> intervals_;  ///< the first `used_intervals_` are in the stream
  std::size_t used_intervals_ = 0;
  std::exception_ptr fault_;
};

/// NVRTC, or null with a toolkit whose runtime cannot load its output.
std::unique_ptr<KernelCompiler> make_compiler(CudaDevice& device);

}  // namespace thalweg::cuda
