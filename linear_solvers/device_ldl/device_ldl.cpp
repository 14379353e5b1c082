#include "linear_solvers/device_ldl/device_ldl.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kernels/vector_kernels.hpp"
#include "linear_solvers/device_ldl/fronts.hpp"
#include "linear_solvers/device_ldl/thin_columns.hpp"
#include "linear_solvers/ldl/ordering.hpp"
#include "linear_solvers/ldl/shared_plans.hpp"

namespace thalweg {
namespace {

/// Everything that one plan puts on the back end.
class PlanOnDevice {
 public:
  PlanOnDevice(Backend& backend, SharedPlans::Plan plan, std::span<const PivotKind> kinds, bool pivoting)
      : backend_(backend),
        size_(size_of(kinds)),
        plan_(std::move(plan)),
        thin_(backend, *plan_),
        fronts_(pivoting ? make_pivoting_fronts(backend, *plan_) : make_fixed_order_fronts(backend, *plan_)),
        order_(backend, plan_->order),
        sources_(backend, plan_->sources),
        destinations_(backend, plan_->destinations),
        diagonal_(backend, plan_->diagonal),
        column_of_(backend, inverse_permutation(plan_->order)),
        values_(backend, plan_->values),
        signs_(backend, size_),
        inverse_pivots_(backend, size_),
        x_(backend, size_),
        fates_(backend, size_) {
    std::vector<double> signs;
    signs.reserve(kinds.size());
    for (const Index row : plan_->order) signs.push_back(expected_sign(kinds[row]));
    signs_.upload(signs);
  }

  const SupernodalPlan& plan() const { return *plan_; }
  DeviceFronts& fronts() { return *fronts_; }
  Index levels() const { return (plan_->thin.rows() > 0 ? 1 : 0) + fronts_->levels(); }

  Inertia factorize(const double* off_diagonal, const double* diagonal, double threshold) {
    constexpr std::size_t most_indices = std::size_t{1} << 30;
    for (std::size_t first = 0; first < plan_->values; first += most_indices) {
      backend_.for_each(static_cast<Index>(std::min(most_indices, plan_->values - first)),
                        Fill{values_.data() + first, 0});
    }
    backend_.for_each(size_, Scatter{values_.data(), diagonal_.data(), diagonal, order_.data()});
    backend_.for_each(size_of(plan_->sources),
                      Scatter{values_.data(), destinations_.data(), off_diagonal, sources_.data()});
    thin_.factorize(factor());
    for (;;) {
      fronts_->factorize(factor(), threshold);
      const auto counts = backend_.reduce(size_, CountPivots{inverse_pivots_.data(), fates_.data()});
      if (fronts_->must_repeat()) continue;
      return {static_cast<Index>(counts.positive), static_cast<Index>(counts.negative),
              static_cast<Index>(counts.zero), static_cast<Index>(counts.perturbed)};
    }
  }

  void solve(const double* rhs, double* solution) {
    backend_.for_each(size_, Gather{x_.data(), rhs, order_.data()});
    thin_.forward(factor());
    fronts_->forward(factor());
    fronts_->backward(factor());
    thin_.backward(factor());
    backend_.for_each(size_, Gather{solution, x_.data(), column_of_.data()});
  }

 private:
  DeviceFactor factor() {
    return {values_.data(), {signs_.data(), inverse_pivots_.data(), fates_.data()}, x_.data()};
  }

  Backend& backend_;
  Index size_;
  SharedPlans::Plan plan_;
  DeviceThinColumns thin_;
  std::unique_ptr<DeviceFronts> fronts_;
  Mirror<Index> order_, sources_;
  Mirror<Position> destinations_, diagonal_;
  Array<Index> column_of_;
  Vector values_, signs_, inverse_pivots_, x_;
  Array<PivotFate> fates_;
};

/// Like `ldl`, it makes the plan for pivoting only when that is first asked for.
class DeviceLdl final : public Factorization {
 public:
  DeviceLdl(Backend& backend, const FactorizationSettings& settings)
      : backend_(backend), settings_(settings) {}

  std::string description() const override { return description_; }

  void keep_together(std::span<const Index> partners) override { partners_ = partners; }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    graph_ = &off_diagonal;
    kinds_ = kinds;
    fixed_.reset();
    pivoting_.reset();
    const OrderingGoal goal{settings_.expected_factorizations, true, std::exchange(partners_, {})};
    const SharedPlans::Plan plan =
        SharedPlans::find(std::exchange(settings_.sharing, nullptr), off_diagonal, kinds, goal, [&] {
          return plan_supernodes(off_diagonal, choose_ordering(off_diagonal, kinds, goal),
                                 {.for_teams = true});
        });
    fixed_ = std::make_unique<PlanOnDevice>(backend_, plan, kinds, false);
    description_ = fmt::format("cusolver ({} order, {:.0f} entries in L, {} levels)", plan->ordering,
                               plan->entries, fixed_->levels());
  }

  bool set_pivot_threshold(double threshold) override {
    if (pivoting_ && threshold != threshold_) pivoting_->fronts().forget_lowered_threshold();
    threshold_ = threshold;
    return true;
  }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    if (threshold_ > 0 && !pivoting_) {
      const EliminationTree tree = elimination_tree(*graph_, fixed_->plan().order, {});
      const auto plan = std::make_shared<SupernodalPlan>(plan_supernodes(*graph_, tree, {true, true}));
      pivoting_ = std::make_unique<PlanOnDevice>(backend_, plan, kinds_, true);
    }
    active_ = (threshold_ > 0 ? pivoting_ : fixed_).get();
    inertia_ = active_->factorize(off_diagonal, diagonal, threshold_);
    // A pivot that is NaN or infinite is in none of the counts.
    return inertia_.positive + inertia_.negative + inertia_.zero == size_of(kinds_);
  }

  Inertia inertia() const override { return inertia_; }
  void solve(const double* rhs, double* solution) override { active_->solve(rhs, solution); }

 private:
  Backend& backend_;
  FactorizationSettings settings_;
  std::span<const Index> partners_;
  const Sparsity* graph_ = nullptr;
  std::span<const PivotKind> kinds_;
  std::string description_ = "cusolver";
  std::unique_ptr<PlanOnDevice> fixed_, pivoting_;
  PlanOnDevice* active_ = nullptr;
  double threshold_ = 0;
  Inertia inertia_;
};

}  // namespace

std::unique_ptr<Factorization> make_device_ldl(Backend& backend, const FactorizationSettings& settings) {
  return std::make_unique<DeviceLdl>(backend, settings);
}

}  // namespace thalweg
