#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/sequence.h>
#include <thrust/sort.h>
#include <thrust/system_error.h>

#include "kernels/backend/cuda/cuda_support.hpp"

namespace thalweg::cuda {
namespace {

/// Thrust's own temporary memory would come from cudaMalloc, outside the stream and the counts.
struct Workspace {
  using value_type = char;
  char* allocate(std::ptrdiff_t bytes) { return static_cast<char*>(backend.allocate(bytes)); }
  void deallocate(char* memory, std::size_t /*bytes*/) { backend.release(memory); }

  Backend& backend;
};

class ThrustSort final : public KeySort {
 public:
  explicit ThrustSort(Backend& backend) : backend_(backend) {}

  void group(Index* keys, Index count, Index key_count, Index* start, Index* order) override {
    const OnDevice on(backend_);
    backend_.begin_library_call();
    Workspace workspace{backend_};
    const auto policy = thrust::cuda::par_nosync(workspace).on(stream_of(backend_));
    const thrust::counting_iterator<Index> numbers(0);
    try {
      thrust::sequence(policy, order, order + count);
      thrust::stable_sort_by_key(policy, keys, keys + count, order);
      thrust::lower_bound(policy, keys, keys + count, numbers, numbers + key_count + 1, start);
    } catch (const thrust::system_error& error) {
      throw DeviceFault(std::string("Thrust cannot sort: ") + error.what());
    }
  }

 private:
  Backend& backend_;
};

}  // namespace

std::unique_ptr<KeySort> make_key_sort(Backend& backend) { return std::make_unique<ThrustSort>(backend); }

}  // namespace thalweg::cuda
