#pragma once

#include <span>
#include <vector>

#include "kernels/backend/array.hpp"

namespace thalweg {

/// group_by_key for maps that only kernels read. A large one is sorted on the device, if that can sort.
class Grouping {
 public:
  Grouping(Backend& backend, std::span<const Index> keys, Index key_count);

  /// Where each key's positions begin in the order.
  std::vector<Index> start;
  /// The positions, by key.
  Array<Index> order;

  /// These values, one for each position, in that order.
  Array<Index> arrange(std::span<const Index> values) const;

 private:
  Backend& backend_;
};

}  // namespace thalweg
