#pragma once

#include <atomic>

#include "kernels/team.hpp"

namespace thalweg {

/// One core in a team's place. Loops run `backwards` on one back end and forwards on another, so that a
/// kernel which relies on their order fails on one of them.
template <bool backwards>
struct LoneTeam {
  template <class Visit>
  THALWEG_KERNEL void each(Index count, const Visit& visit) const {
    for (Index i = 0; i < count; ++i) visit(backwards ? count - 1 - i : i);
  }

  template <class Visit>
  THALWEG_KERNEL void each(Index rows, Index columns, const Visit& visit) const {
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < rows; ++i) visit(backwards ? rows - 1 - i : i, backwards ? columns - 1 - j : j);
    }
  }

  template <class Visit>
  THALWEG_KERNEL void each_column(Index columns, const Visit& visit) const {
    each(columns,
         [&](Index j) { visit(j, [&](Index rows, const auto& visit_row) { each(rows, visit_row); }); });
  }

  void barrier() const {}

  std::int64_t fetch_add(std::int64_t& counter, std::int64_t amount) const {
    return std::atomic_ref(counter).fetch_add(amount);
  }
};

}  // namespace thalweg
