#pragma once

#include "algorithms/form/iterate.hpp"
#include "algorithms/form/units.hpp"

namespace thalweg {

/// Chooses the standard form's scales and natural units, at the start and when the iterate has outgrown them.
/// The units serve the verdicts, so they are found even where the options ask for no scales.
class Scaling {
 public:
  explicit Scaling(StandardForm& form) : form_(form), backend_(form.context().backend) {}

  /// Fits the units to the derivatives at this point, which must be the one linearized last, with no scales.
  /// The point must then be set anew.
  void scale_variables(const Point& point);
  /// Chooses σ and D at the point linearized last, and gives it slacks that are `push` inside their bounds.
  void scale_functions(Point& point, double push);

  /// Derivatives at one point can mislead, so an attempt may scale the variables by their starts and bounds
  /// alone.
  void distrust_derivatives(bool distrust) { distrusts_derivatives_ = distrust; }
  bool scales_variables() const;

  /// Raises the units of the variables that have grown, and lowers the scales of the functions that this
  /// makes steep. The iterate stays the same point, with the same multipliers, in the model's units.
  void follow(Iterate& iterate);

  /// In the model's units, how much the objective changes when a typical variable moves by its unit, and when
  /// all do.
  double objective_unit_per_variable() const { return units_.objective_per_variable; }
  double objective_unit() const { return units_.objective; }

 private:
  struct FunctionScales {
    double objective = 1;
    std::vector<double> rows;
  };

  Sample take_sample(const Point& point);
  double objective_size();
  std::vector<double> largest_row_terms(const double* weights);
  FunctionScales by_gradients(const Point& point);
  FunctionScales by_sums(const Point& point);

  StandardForm& form_;
  Backend& backend_;
  Units units_;
  bool distrusts_derivatives_ = false;
  bool own_units_ = true;  ///< the model's are plausible, so that moderate functions are left as they are
};

}  // namespace thalweg
