#pragma once

#include <memory>
#include <utility>

#include "linear_solvers/ldl/pivoted_front.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// Delays may add this many times the planned work, or on a GPU take this many times the planned memory.
/// Where many constraints share a few variables, delaying them all would make one dense front of the whole
/// matrix.
inline constexpr double delay_allowance = 8;
/// The threshold is lowered by this factor until the delays fit.
inline constexpr double threshold_cut = 0.01;

/// Memory for the panels that delayed columns have widened. It is kept from one factorization to the next.
template <class T>
class PanelArena {
 public:
  void rewind() { current_ = used_ = 0; }

  T* take(std::size_t count) {
    for (; current_ < blocks_.size(); ++current_, used_ = 0) {
      if (used_ + count <= blocks_[current_].size)
        return blocks_[current_].data.get() + std::exchange(used_, used_ + count);
    }
    // Growing with what is held already keeps the blocks few.
    const std::size_t size = std::max(count, held_ / 4 + 1024);
    held_ += size;
    used_ = count;
    return blocks_.emplace_back(std::make_unique_for_overwrite<T[]>(size), size).data.get();
  }

 private:
  struct Block {
    std::unique_ptr<T[]> data;
    std::size_t size;
  };
  std::vector<Block> blocks_;
  std::size_t current_ = 0, used_ = 0, held_ = 0;
};

/// What one thread needs for fronts with pivoting.
struct PivotingWorkspace {
  PanelArena<double> values;
  PanelArena<Index> columns;
  std::vector<double> couplings;
};

Index count_delayed_columns(const SupernodalPlan& plan, Index s, std::span<const PivotedPanel> panels);

/// `panels[s]` comes in as the planned panel of a supernode, with all that is due to it added. This widens it
/// by the columns that its children have delayed, which go between its own and the rows below.
void adopt_delayed_columns(const SupernodalPlan& plan, Index s, Index adopted, std::span<PivotedPanel> panels,
                           PivotingWorkspace& workspace);

}  // namespace thalweg
