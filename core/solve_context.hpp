#pragma once

#include <memory>

#include "core/log.hpp"
#include "core/options.hpp"
#include "core/stopwatch.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

class Backend;
class Ranks;
struct KktAnalysis;
struct Sharing;

/// What the parts of one solve share.
struct SolveContext {
  Backend& backend;
  const Options& options;
  const Log& log;
  Result& result;                                         ///< collects the timings and the counts
  std::shared_ptr<KktAnalysis>* kept_analysis = nullptr;  ///< passes an analysis from one solve to the next
  Stopwatch clock;
  Ranks* ranks = nullptr;      ///< that share the factorizations
  Sharing* sharing = nullptr;  ///< in a batch

  bool out_of_time() const { return clock.seconds() >= options.time_limit; }
};

}  // namespace thalweg
