#include "algorithms/combined_solves.hpp"

namespace thalweg {

void add_work(const Result& other, Result& result) {
  result.iterations += other.iterations;
  for (const auto count : {&Counts::function_evaluations, &Counts::analyses, &Counts::factorizations,
                           &Counts::fallback_factorizations, &Counts::triangular_solves})
    result.counts.*count += other.counts.*count;
  for (const auto phase : phases) result.seconds.*phase += other.seconds.*phase;
}

void add_activity(const Activity& other, Activity& activity) {
  for (const auto count :
       {&Activity::launches, &Activity::synchronisations, &Activity::bytes_transferred,
        &Activity::allocations, &Activity::bytes_allocated, &Activity::submissions, &Activity::rounds})
    activity.*count += other.*count;
  activity.device_bytes += other.device_bytes;
  activity.operations += other.operations;
}

Callbacks counting_on(const Callbacks& callbacks, int iterations_so_far) {
  Callbacks onwards = callbacks;
  if (!callbacks.on_iteration) return onwards;
  onwards.on_iteration = [&callbacks, iterations_so_far](Progress progress) {
    if (progress.iteration == 0) return true;
    progress.iteration += iterations_so_far;
    return callbacks.on_iteration(progress);
  };
  return onwards;
}

}  // namespace thalweg
