#pragma once

#include "core/log.hpp"
#include "core/options.hpp"
#include "core/result.hpp"

namespace thalweg {

class Backend;

/// What the parts of one solve share.
struct SolveContext {
  Backend& backend;
  const Options& options;
  const Log& log;
  Result& result;  ///< collects the timings and the counts
};

}  // namespace thalweg
