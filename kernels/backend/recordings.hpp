#pragma once

#include <cstdint>
#include <map>
#include <vector>

namespace thalweg {

/// Decides which runs of launches a GPU gets as one graph. A run is known by its kernels alone, since their
/// arguments can be changed in a recorded graph.
template <class Recording>
class Recordings {
 public:
  using Run = std::vector<std::uintptr_t>;

  /// Null if the launches are to be submitted one by one. Recording costs several times that, so it waits
  /// until a run comes again. The Recording is empty when it is first returned.
  Recording* find(const Run& run) {
    if (run.size() < 2) return nullptr;
    if (known_.size() == most_runs && !known_.contains(run)) known_.clear();
    const auto [entry, is_new] = known_.try_emplace(run);
    return is_new ? nullptr : &entry->second;
  }

  void clear() { known_.clear(); }

 private:
  static constexpr std::size_t most_runs = 512;

  std::map<Run, Recording> known_;
};

}  // namespace thalweg
