#pragma once

#include <span>
#include <string>

namespace thalweg {

/// A pattern that is code and not a formula, so that only the host can evaluate it. Several solves may call
/// it at once.
class HostFunction {
 public:
  /// Empty lists are not wanted. The others come filled with zeros.
  struct Derivatives {
    std::span<double> gradient;
    std::span<double> hessian;  ///< the lower triangle, by rows
  };

  virtual ~HostFunction() = default;

  /// Returns the value, or NaN where there is none.
  virtual double evaluate(std::span<const double> variables, std::span<const double> parameters,
                          Derivatives out) const = 0;
  /// Why there is no value there, if the function can say.
  virtual std::string complaint(std::span<const double> /*variables*/,
                                std::span<const double> /*parameters*/) const {
    return {};
  }
};

}  // namespace thalweg
