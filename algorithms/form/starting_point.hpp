#pragma once

#include <optional>
#include <string>

#include "algorithms/form/presolve.hpp"
#include "algorithms/form/scaling.hpp"
#include "thalweg/callbacks.hpp"

namespace thalweg {

/// Puts the iterate strictly inside its bounds, near the model's start, at a point where the functions and
/// their gradients are defined. Scales the problem there, and sets y to 0 and the bound multipliers to 1.
/// A warm start, if the functions are defined there, is taken as it is, with its multipliers.
class Start {
 public:
  Start(Iterate& iterate, Scaling& scaling, const Presolve& presolve, const WarmStart* warm_start);

  /// Names the function that is undefined, if no usable point was found.
  const std::string& fault() const { return fault_; }
  /// ‖∇f‖∞ at the model's start projected onto its bounds, which the solved test needs.
  double first_gradient() const { return first_gradient_; }
  bool is_warm() const { return warm_start_.has_value(); }
  /// Whether the problem is a square system with no objective, whose start has been left where it was given.
  bool seeks_root() const { return seeks_root_; }

  /// Moves a warm start this far inside its bounds, with multipliers there that are at least its own z.
  void loosen(double distance);
  /// Puts the iterate and the scales back at the start, as an interior-point method needs it.
  void return_to();

 private:
  bool sample_at(std::span<const double> x);
  void place(bool may_seek_root);
  bool move_to(std::span<const double> x, double push);
  bool take_warm_start();
  std::vector<double> model_sizes() const;
  bool enter_domain();
  bool search_nearby(const std::vector<double>& x);

  Iterate& iterate_;
  StandardForm& form_;
  Backend& backend_;
  Scaling& scaling_;
  const Presolve& presolve_;
  std::optional<WarmStart> warm_start_;
  std::string fault_;
  bool seeks_root_ = false;
  double first_gradient_ = 0, looseness_ = 0;
};

}  // namespace thalweg
