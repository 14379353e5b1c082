#include "linear_solvers/ldl/delayed_columns.hpp"

#include <algorithm>

namespace thalweg {

Index count_delayed_columns(const SupernodalPlan& plan, Index s, std::span<const PivotedPanel> panels) {
  Index count = 0;
  for (const Index child : plan.children.row(s)) count += panels[child].delayed();
  return count;
}

void adopt_delayed_columns(const SupernodalPlan& plan, Index s, Index adopted, std::span<PivotedPanel> panels,
                           PivotingWorkspace& workspace) {
  const SupernodalPlan::Supernode& node = plan.supernodes[s];
  const Index width = node.width + adopted, height = width + node.below;
  const std::size_t size = std::size_t{1} * width * height;
  const DenseBlock planned{panels[s].values, node.height()}, wide{workspace.values.take(size), height};
  Index* columns = workspace.columns.take(width);
  std::fill_n(wide.data, size, 0);
  std::copy_n(panels[s].columns, node.width, columns);
  for (Index j = 0; j < node.width; ++j) {
    std::copy(planned.column(j) + j, planned.column(j) + node.width, wide.column(j) + j);
    std::copy_n(planned.column(j) + node.width, node.below, wide.column(j) + width);
  }

  Index next = node.width;
  for (const Index child : plan.children.row(s)) {
    const PivotedPanel& from = panels[child];
    const Index below = plan.supernodes[child].below;
    const Index* places = plan.rows_in_parent.data() + plan.supernodes[child].rows;
    for (Index j = from.eliminated; j < from.width; ++j, ++next) {
      const double* source = DenseBlock{from.values, from.width + below}.column(j);
      columns[next] = from.columns[j];
      std::copy(source + j, source + from.width, wide.column(next) + next);
      for (Index k = 0; k < below; ++k) {
        const Index place = places[k];
        (place < node.width ? wide.column(place)[next] : wide.column(next)[place + adopted]) =
            source[from.width + k];
      }
    }
  }
  panels[s] = {wide.data, columns, width, 0};
}

}  // namespace thalweg
