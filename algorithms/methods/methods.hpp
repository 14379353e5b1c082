#pragma once

#include "algorithms/methods/method.hpp"

// docs/methods.md describes `auto`, and docs/published-methods.md the others, with their departures from the
// papers. docs/notation.md maps our symbols to theirs.

namespace thalweg {

std::unique_ptr<Method> make_root_finding(MethodParts& parts);
std::unique_ptr<Method> make_cautious_root_finding(MethodParts& parts);
std::unique_ptr<Method> make_filter_method(MethodParts& parts);
std::unique_ptr<Method> make_cautious_filter_method(MethodParts& parts);
std::unique_ptr<Method> make_liu_sun(MethodParts& parts);
std::unique_ptr<Method> make_akrotirianakis_rustem(MethodParts& parts);
std::unique_ptr<Method> make_griva(MethodParts& parts);
std::unique_ptr<Method> make_yamashita(MethodParts& parts);
std::unique_ptr<Method> make_chen_goldfarb(MethodParts& parts);

/// The share of the way to a bound that a step may go. It tends to 1 as the error vanishes, which a fast
/// final rate needs, but stays clear of the rounding unit.
inline double boundary_fraction_for(double error, double least) {
  return std::max(least, 1 - std::max(error, 1e-12));
}

/// A barrier problem counts as solved once its error is below this many times μ (Wächter and Biegler's κε).
inline constexpr double barrier_tolerance = 10;

/// Chen and Goldfarb's next barrier parameter (section 5), which makes the final convergence superlinear.
inline double next_barrier_parameter(double mu, double least) {
  return std::max(least, std::min(0.2 * mu, std::pow(mu, 1.5)));
}

}  // namespace thalweg
