#pragma once

#include <memory>

#include "core/log.hpp"
#include "core/options.hpp"
#include "core/result.hpp"

namespace thalweg {

class Backend;
struct KktAnalysis;

/// What the parts of one solve share.
struct SolveContext {
  Backend& backend;
  const Options& options;
  const Log& log;
  Result& result;                                         ///< collects the timings and the counts
  std::shared_ptr<KktAnalysis>* kept_analysis = nullptr;  ///< passes an analysis from one solve to the next
};

}  // namespace thalweg
