#pragma once

#include <vector>

#include "algorithms/steps/line_search.hpp"

namespace thalweg {

/// Accepts a Newton step that improves either the infeasibility θ or the barrier function φ on the current
/// point and on each point in the filter. Equation numbers are those of Wächter and Biegler (2006).
class Filter final : public Acceptance {
 public:
  explicit Filter(double first_infeasibility);

  /// Starts a line search from this point. The length of a `shifted` step owes more to its shift than to the
  /// model, so it is not trusted to make θ much larger.
  void begin(const Point& point, double mu, double slope, bool shifted = false);
  bool accepts(const Point& trial, double alpha) override;
  double shortest_step() const override;
  /// Ends a line search whose last trial was accepted.
  void commit();

  /// Bars a return to the point where the search began.
  void bar_reference();
  /// Whether the entries and the ceiling on θ allow the point.
  bool allows(const Point& point) const;
  /// The entries mean nothing once μ changes.
  void clear() { entries_.clear(); }

 private:
  struct Entry {
    double infeasibility, barrier;
  };

  bool improves(const Entry& trial, double alpha);

  std::vector<Entry> entries_;
  double scale_;  ///< of θ: its first value, or 1 if that is more
  double ceiling_, nearly_feasible_;
  double step_ceiling_ = 0;  ///< for this line search
  Entry reference_{};
  double mu_ = 0, slope_ = 0;
  bool by_armijo_ = false;
  bool blocked_ = false;  ///< the last rejection was by the entries alone
  int blocked_streak_ = 0, resets_ = 0;
};

}  // namespace thalweg
