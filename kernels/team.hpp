#pragma once

#include "kernels/kernel.hpp"

// A team kernel gives each task to a team of threads that share a barrier and a little fast memory: on a GPU,
// a block. It declares that memory as `struct Scratch`, and has
//
//     template <class Team>
//     void operator()(const Team& team, Index task, Scratch& scratch) const;
//
// Every thread runs this body, so the body itself may only read, and all threads must take the same branches.
// Writing is for the loops that the team shares out:
//
//     team.each(count, f)           calls f(i) for every i, in any order, and ends with a barrier
//     team.each(rows, columns, f)   likewise f(i, j); neighbouring threads get neighbouring i
//     team.each_column(columns, f)  calls f(j, each_row) on several threads, which share each_row(rows, g)
//     team.barrier()                needed between the body's reading a value and a loop's overwriting it
//     team.fetch_add(counter, n)    an atomic addition that returns the old value, for use within a loop

namespace thalweg {

template <class Kernel>
concept TeamKernel = requires { typename Kernel::Scratch; };

/// The threads of a team on a GPU, as `team_lanes` by `team_groups`. Kernels shape their loops to these, and
/// are right for any team.
inline constexpr Index team_lanes = 32, team_groups = 4, team_threads = team_lanes * team_groups;

THALWEG_KERNEL Index fewer(Index a, Index b) { return a < b ? a : b; }

}  // namespace thalweg
