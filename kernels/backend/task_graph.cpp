#include "kernels/backend/task_graph.hpp"

#include <algorithm>

namespace thalweg {

TaskSchedule::TaskSchedule(Backend& backend, const Sparsity& predecessors, std::vector<Index>& origin) {
  std::vector<Index> level(predecessors.rows(), 0);
  Index levels = 0;
  for (Index task = 0; task < predecessors.rows(); ++task) {
    for (const Index earlier : predecessors.row(task))
      level[task] = std::max(level[task], level[earlier] + 1);
    levels = std::max(levels, level[task] + 1);
  }
  Sparsity by_level = group_by_key(level, levels);
  origin = std::move(by_level.column);
  order_.level_start = std::move(by_level.start);

  std::vector<Index> number(origin.size());
  for (Index task = 0; task < size_of(origin); ++task) {
    number[origin[task]] = task;
    for (const Index earlier : predecessors.row(origin[task]))
      order_.predecessors.column.push_back(number[earlier]);
    order_.predecessors.end_row();
  }
  if (origin.empty()) return;
  start_ = Array<Index>(backend, order_.predecessors.start);
  before_ = Array<Index>(backend, order_.predecessors.column);
  progress_ = Array<std::uint64_t>(backend, std::vector<std::uint64_t>(origin.size() + 1, 0));
  order_.start = start_.data();
  order_.before = before_.data();
  order_.progress = progress_.data();
}

}  // namespace thalweg
