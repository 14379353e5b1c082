#pragma once

#include <omp.h>

#include <cstddef>
#include <exception>

namespace thalweg {

/// Calls work(first, end) on each thread's share of the items, or once on all if they are too few to share.
template <class Work>
void in_shares(int threads, std::size_t items, const Work& work) {
  constexpr std::size_t least_share = 10'000;
  if (threads == 1 || items < 2 * least_share) return work(std::size_t{0}, items);
#pragma omp parallel num_threads(threads)
  {
    const std::size_t own = omp_get_thread_num(), all = omp_get_num_threads();
    work(items * own / all, items * (own + 1) / all);
  }
}

/// Calls work(k) for each k up to `count`, each on a thread of its own.
template <class Work>
void side_by_side(int count, const Work& work) {
  if (count == 1) work(0);
  if (count <= 1) return;
#pragma omp parallel for num_threads(count) schedule(static, 1)
  for (int k = 0; k < count; ++k) work(k);
}

/// The same for work that allocates. An exception cannot leave a parallel region, so it is thrown again after
/// it.
template <class Work>
void side_by_side_or_throw(int count, const Work& work) {
  std::exception_ptr failure;
  side_by_side(count, [&](int k) {
    try {
      work(k);
    } catch (...) {
#pragma omp critical(thalweg_failure)
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace thalweg
