#include "problems/sif/mirrored.hpp"

#include <algorithm>

namespace thalweg::sif {

std::vector<bool> find_mirrored(std::span<const Data::Entry> entries) {
  std::vector<std::pair<Index, Index>> places;
  for (const Data::Entry& entry : entries) {
    if (entry.row != entry.column) places.emplace_back(entry.row, entry.column);
  }
  std::ranges::sort(places);
  std::vector<bool> mirrored;
  mirrored.reserve(entries.size());
  for (const Data::Entry& entry : entries)
    mirrored.push_back(std::ranges::binary_search(places, std::pair(entry.column, entry.row)));
  return mirrored;
}

}  // namespace thalweg::sif
