#pragma once

#include "algorithms/methods/method.hpp"

// docs/methods.md compares these, and states where each departs from its paper.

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

/// Chen and Goldfarb's next barrier parameter (section 5), which makes the final convergence superlinear.
inline double next_barrier_parameter(double mu, double least) {
  return std::max(least, std::min(0.2 * mu, std::pow(mu, 1.5)));
}

}  // namespace thalweg
