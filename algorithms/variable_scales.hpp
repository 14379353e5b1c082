#pragma once

#include <memory>

#include "core/problem.hpp"
#include "kernels/array.hpp"
#include "kernels/barrier_kernels.hpp"

namespace thalweg {

/// Scaling by a power of two is exact, and so is undoing it.
inline double nearest_power_of_two(double value) { return std::exp2(std::round(std::log2(value))); }

/// The factors by which a model asks for its variables to be multiplied. Most ask for none, and then this
/// holds no array and does nothing.
class VariableScales {
 public:
  VariableScales(Backend& backend, const ProblemData& data);

  bool empty() const { return on_host_.empty(); }
  double operator[](Index j) const { return empty() ? 1 : on_host_[j]; }
  const double* factors() const { return factors_.data(); }
  const double* inverses() const { return inverses_.data(); }
  Box model_box() const { return {lower_.data(), upper_.data()}; }

  /// Turns the model's x into the solver's, in place.
  void apply(double* x);
  /// A gradient with respect to the model's x, valid until the next call.
  const double* by_model_x(const double* gradient);

 private:
  Backend& backend_;
  std::vector<double> on_host_;
  Vector factors_, inverses_, lower_, upper_, gradient_;
};

/// Evaluates the problem as one to minimise, in the scaled variables.
std::unique_ptr<Evaluator> make_standard_evaluator(Backend& backend, const Problem& problem,
                                                   const VariableScales& scales);

}  // namespace thalweg
