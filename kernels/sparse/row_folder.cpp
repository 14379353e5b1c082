#include "kernels/sparse/row_folder.hpp"

namespace thalweg {

RowFolder::RowFolder(Backend& backend, const std::vector<Index>& start, const std::vector<Index>& cuts)
    : backend_(backend), start_(backend, start) {
  const bool on_cores = backend.traits().simd;
  std::vector<Index> blocks;
  std::vector<Stretch> stretches, joins;
  Index totals = 0;
  const auto share_out = [&](Index row, Index first, Index end) {
    if (on_cores) {
      for (Index block = (first + terms_per_block - 1) / terms_per_block; block < end / terms_per_block;
           ++block)
        blocks.push_back(block);
    } else if (end - first <= Stretch::most_terms) {
      stretches.push_back({first, end, row});
    } else {
      const Index first_total = totals;
      for (; first < end; first = stretches.back().end)
        stretches.push_back({first, first + fewer(Stretch::most_terms, end - first), -1 - totals++});
      joins.push_back({first_total, totals, row});
    }
  };
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    parts_.push_back(
        {cuts[k], start[cuts[k]], size_of(blocks), size_of(stretches), size_of(joins), on_cores});
    if (k + 1 == cuts.size()) break;
    const auto is_long = [&](Index row) { return start[row + 1] - start[row] >= long_row_terms; };
    Index long_rows = 0;
    for (Index row = cuts[k]; row < cuts[k + 1]; ++row) long_rows += is_long(row) ? 1 : 0;
    if (long_rows < cuts[k + 1] - cuts[k]) parts_.back().has_folded_rows = true;
    for (Index row = cuts[k]; long_rows > 0 && row < cuts[k + 1]; ++row) {
      if (is_long(row)) share_out(row, start[row], start[row + 1]);
    }
  }
  blocks_ = Array<Index>(backend, blocks);
  block_totals_ = Vector(backend, blocks.empty() ? 0 : static_cast<std::size_t>(blocks.back()) + 1);
  stretches_ = Array<Stretch>(backend, stretches);
  joins_ = Array<Stretch>(backend, joins);
  totals_ = Vector(backend, totals);
}

}  // namespace thalweg
