#include "kernels/row_folder.hpp"

namespace thalweg {

RowFolder::RowFolder(Backend& backend, const std::vector<Index>& start, Index first_row, Index end_row)
    : backend_(backend), first_row_(first_row), rows_(end_row - first_row), start_(backend, start) {
  std::vector<Index> blocks;
  for (Index row = first_row; row < end_row; ++row) {
    if (start[row + 1] - start[row] < long_row_terms) continue;
    const Index first_block = (start[row] + terms_per_block - 1) / terms_per_block;
    for (Index block = first_block; block < start[row + 1] / terms_per_block; ++block) blocks.push_back(block);
  }
  if (blocks.empty()) return;
  blocks_ = Array<Index>(backend, blocks);
  block_totals_ = Vector(backend, static_cast<std::size_t>(blocks.back()) + 1);
}

}  // namespace thalweg
