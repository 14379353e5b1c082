#pragma once

#include "algorithms/monitor.hpp"

namespace thalweg {

/// The default method. It takes plain Newton steps for as long as a filter accepts them, and Chen and
/// Goldfarb's regularised ℓ2-penalty steps where they fail. Returns why it stopped.
Status run_auto_method(Iterate& iterate, Monitor& monitor);

}  // namespace thalweg
