#include "interfaces/ipopt/finite_differences.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "core/types.hpp"

namespace thalweg::ipopt {
namespace {

using In = CallbackModel::In;
using Out = CallbackModel::Out;

/// Differences of second order, since those of the first are too rough for the default tolerance. They are
/// one-sided beside a bound, beyond which a function may be undefined.
class Differences {
 public:
  Differences(const ProblemData& data, Index outputs, std::function<bool(In, Out)> function)
      : lower_(data.x_lower), upper_(data.x_upper), outputs_(outputs), function_(std::move(function)) {}

  /// Calls use(j, column) with the derivatives by each variable.
  template <class Use>
  bool operator()(In at, const Use& use) const {
    std::vector<double> x(at.begin(), at.end()), here(outputs_), first(outputs_), second(outputs_);
    if (!function_(x, here)) return false;
    for (Index j = 0; j < size_of(x); ++j) {
      const auto slopes_over = [&](double step, std::vector<double>& slopes) {
        x[j] = at[j] + step;
        std::ranges::fill(slopes, 0);
        const bool defined = function_(x, slopes);
        for (Index i = 0; i < outputs_; ++i) slopes[i] = (slopes[i] - here[i]) / (x[j] - at[j]);
        x[j] = at[j];
        return defined;
      };
      const auto [a, b] = steps(j, at[j]);
      if (a != 0 && slopes_over(a, first) && slopes_over(b, second)) {
        for (Index i = 0; i < outputs_; ++i) first[i] = (b * first[i] - a * second[i]) / (b - a);
      } else if (a == 0) {
        std::ranges::fill(first, 0);
      } else {
        return false;
      }
      use(j, first);
    }
    return true;
  }

 private:
  /// Both are 0 for a variable that cannot move.
  std::pair<double, double> steps(Index j, double x) const {
    const double best = std::cbrt(std::numeric_limits<double>::epsilon()) * std::max(1.0, std::abs(x));
    const double below = x - lower_[j], above = upper_[j] - x;
    if (std::min(below, above) > best) return {best, -best};
    const double step = above > below ? std::min(best, above / 4) : -std::min(best, below / 4);
    return x + step != x ? std::pair(step, 2 * step) : std::pair(0.0, 0.0);
  }

  std::vector<double> lower_, upper_;
  Index outputs_;
  std::function<bool(In, Out)> function_;
};

}  // namespace

void difference_gradient(CallbackModel& model) {
  const Differences differences(model.data, 1, [f = model.objective](In x, Out out) { return f(x, out[0]); });
  model.gradient = [differences](In x, Out out) {
    return differences(x, [&](Index j, In column) { out[j] = column[0]; });
  };
}

void difference_jacobian(CallbackModel& model) {
  // Repeated entries are summed, so only one of them gets the value.
  const Triplets& entries = model.jacobian_entries;
  std::map<std::pair<Index, Index>, Index> places;
  for (Index k = 0; k < size_of(entries.rows); ++k) places[{entries.columns[k], entries.rows[k]}] = k;
  model.jacobian = [differences = Differences(model.data, model.data.constraints(), model.constraints),
                    places = std::move(places)](In x, Out out) {
    auto entry = places.begin();
    return differences(x, [&](Index j, In column) {
      for (; entry != places.end() && entry->first.first == j; ++entry)
        out[entry->second] = column[entry->first.second];
    });
  };
}

}  // namespace thalweg::ipopt
