#include "linear_solvers/ldl/ldl.hpp"

#include <fmt/core.h>

#include <limits>
#include <utility>

#include "linear_solvers/ldl/multifrontal.hpp"
#include "linear_solvers/ldl/ordering.hpp"
#include "linear_solvers/ldl/shared_plans.hpp"
#include "linear_solvers/mixing.hpp"

namespace thalweg {
namespace {

/// One order, and two plans for it. The fast one takes the pivots as they come. The other can choose and
/// delay them, which thin columns cannot, and is made only when it is first asked for.
class Ldl final : public Factorization {
 public:
  Ldl(const FactorizationSettings& settings, InstructionSet set) : settings_(settings), set_(set) {}

  std::string description() const override { return description_; }

  void keep_together(std::span<const Index> partners) override { partners_ = partners; }

  bool mix(const Mixing& mixing) override {
    next_mixing_ = &mixing;
    return true;
  }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    graph_ = &off_diagonal;
    kinds_ = kinds;
    fixed_.reset();
    pivoting_.reset();
    mixing_ = std::exchange(next_mixing_, nullptr);
    const OrderingGoal goal{settings_.expected_factorizations, false, std::exchange(partners_, {})};
    // A plan with a mixing has the signs of one matrix in it.
    Sharing* sharing = std::exchange(settings_.sharing, nullptr);
    const SharedPlans::Plan plan =
        SharedPlans::find(mixing_ == nullptr ? sharing : nullptr, off_diagonal, kinds, goal, [&] {
          return plan_for(mixing_ != nullptr
                              ? choose_ordering(mixing_->mixed_graph(off_diagonal), kinds, goal)
                              : choose_ordering(off_diagonal, kinds, goal));
        });
    description_ = fmt::format("ldl ({} order, {:.0f} entries in L, {:.2g} operations)", plan->ordering,
                               plan->entries, plan->operations);
    prepare(plan);
  }

  bool set_pivot_threshold(double threshold) override {
    if (pivoting_ && threshold != threshold_) pivoting_->forget_lowered_threshold();
    threshold_ = threshold;
    return true;
  }

  void limit_negative_eigenvalues(Index most) override { most_negative_ = most; }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    if (!wanted())
      prepare(
          std::make_shared<SupernodalPlan>(plan_for(tree_of((fixed_ ? fixed_ : pivoting_)->plan().order))));
    active_ = wanted().get();
    return active_->factorize(off_diagonal, diagonal, most_negative_, threshold_);
  }

  Inertia inertia() const override { return active_->inertia(); }
  void solve(const double* rhs, double* solution) override { active_->solve(rhs, solution); }

 private:
  std::unique_ptr<Multifrontal>& wanted() { return threshold_ > 0 ? pivoting_ : fixed_; }

  EliminationTree tree_of(const std::vector<Index>& order) const {
    return mixing_ != nullptr ? elimination_tree(mixing_->mixed_graph(*graph_), order, {})
                              : elimination_tree(*graph_, order, {});
  }

  SupernodalPlan plan_for(const EliminationTree& tree) const {
    return plan_supernodes(*graph_, tree, {.pivoting = threshold_ > 0}, mixing_);
  }

  void prepare(const SharedPlans::Plan& plan) {
    wanted() = std::make_unique<Multifrontal>(plan, kinds_, settings_, set_, threshold_ > 0);
    active_ = wanted().get();
  }

  FactorizationSettings settings_;
  std::span<const Index> partners_;
  const Mixing *mixing_ = nullptr, *next_mixing_ = nullptr;
  InstructionSet set_;
  const Sparsity* graph_ = nullptr;
  std::span<const PivotKind> kinds_;
  std::string description_ = "ldl";
  std::unique_ptr<Multifrontal> fixed_, pivoting_;
  Multifrontal* active_ = nullptr;
  double threshold_ = 0;
  Index most_negative_ = std::numeric_limits<Index>::max();
};

}  // namespace

std::unique_ptr<Factorization> make_ldl(const FactorizationSettings& settings, InstructionSet set) {
  return std::make_unique<Ldl>(settings, set);
}

}  // namespace thalweg
