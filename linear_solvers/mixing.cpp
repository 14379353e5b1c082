#include "linear_solvers/mixing.hpp"

#include <utility>

namespace thalweg {

Sparsity Mixing::mixed_graph(const Sparsity& graph) const {
  Sparsity mixed;
  mixed.start.reserve(graph.start.size());
  mixed.column.reserve(2 * graph.column.size());
  std::vector<Index> last_seen_by(graph.rows(), -1);
  for (Index v = 0; v < graph.rows(); ++v) {
    for_each_term(graph, v, [&](Index w, Term /*term*/, Index /*source*/) {
      if (std::exchange(last_seen_by[w], v) != v) mixed.column.push_back(w);
    });
    mixed.end_row();
  }
  return mixed;
}

}  // namespace thalweg
