#include "kernels/sparse/grouping.hpp"

namespace thalweg {

Grouping::Grouping(Backend& backend, std::span<const Index> keys, Index key_count) : backend_(backend) {
  // The host sorts fewer within the time of the device's launches and waits.
  constexpr Index least_for_device = 100'000;
  const std::unique_ptr<KeySort> sort = size_of(keys) >= least_for_device ? backend.make_key_sort() : nullptr;
  if (!sort) {
    Sparsity groups = group_by_key(keys, key_count);
    start = std::move(groups.start);
    order = Array<Index>(backend, groups.column);
    return;
  }
  Array<Index> sorted(backend, keys), found(backend, std::size_t{1} + key_count);
  order = Array<Index>(backend, keys.size());
  sort->group(sorted.data(), size_of(keys), key_count, found.data(), order.data());
  start = found.download();
}

Array<Index> Grouping::arrange(std::span<const Index> values) const {
  const Array<Index> given(backend_, values);
  Array<Index> arranged(backend_, values.size());
  backend_.for_each(size_of(values), GatherIndices{arranged.data(), given.data(), order.data()});
  return arranged;
}

}  // namespace thalweg
