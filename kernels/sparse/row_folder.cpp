#include "kernels/sparse/row_folder.hpp"

namespace thalweg {

RowFolder::RowFolder(Backend& backend, const std::vector<Index>& start, std::vector<Index> cuts)
    : backend_(backend), start_(backend, start), cuts_(std::move(cuts)), block_cuts_(cuts_.size(), 0) {
  std::vector<Index> blocks;
  for (std::size_t part = 0; part + 1 < cuts_.size(); ++part) {
    for (Index row = cuts_[part]; row < cuts_[part + 1]; ++row) {
      if (start[row + 1] - start[row] < long_row_terms) continue;
      const Index first_block = (start[row] + terms_per_block - 1) / terms_per_block;
      for (Index block = first_block; block < start[row + 1] / terms_per_block; ++block)
        blocks.push_back(block);
    }
    block_cuts_[part + 1] = size_of(blocks);
  }
  if (blocks.empty()) return;
  blocks_ = Array<Index>(backend, blocks);
  block_totals_ = Vector(backend, static_cast<std::size_t>(blocks.back()) + 1);
}

}  // namespace thalweg
