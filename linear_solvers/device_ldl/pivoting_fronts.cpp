#include <algorithm>

#include "kernels/pivoting_kernels.hpp"
#include "linear_solvers/device_ldl/front_plan.hpp"
#include "linear_solvers/device_ldl/fronts.hpp"
#include "linear_solvers/ldl/delayed_columns.hpp"

namespace thalweg {
namespace {

/// One team passes over a front's panel for each pivot. This is the time of that along the slowest path in
/// the tree, in hand-overs between teams.
std::int64_t rounds_of_searching(const SupernodalPlan& plan) {
  constexpr double entries_in_a_round = 1e4, pivots_in_a_round = 2;
  std::vector<double> under(plan.supernodes.size(), 0);
  double slowest = 0;
  for (std::size_t f = 0; f < under.size(); ++f) {
    const auto& node = plan.supernodes[f];
    double& above = node.parent == no_parent ? slowest : under[node.parent];
    above = std::max(above, under[f] + node.width * (1 / pivots_in_a_round +
                                                     0.5 * node.width * node.height() / entries_in_a_round));
  }
  return std::llround(slowest);
}

class PivotingFronts final : public DeviceFronts {
 public:
  PivotingFronts(Backend& backend, const SupernodalPlan& plan, FrontLayout layout, const PivotingTasks& tasks)
      : backend_(backend),
        layout_(std::move(layout)),
        size_(size_of(plan.order)),
        search_rounds_(rounds_of_searching(plan)),
        factorization_(backend, tasks.factorization),
        forward_(backend, tasks.forward),
        backward_(backend, tasks.backward),
        pieces_(backend, tasks.pieces),
        fronts_(backend, layout_.fronts),
        child_start_(backend, plan.children.start),
        children_(backend, plan.children.column),
        rows_(backend, plan.rows),
        rows_in_parent_(backend, plan.rows_in_parent),
        updates_(backend, layout_.update_values),
        places_(backend, layout_.fronts.size()),
        used_(backend, 2) {
    make_room();
  }

  Index levels() const override { return factorization_.levels(); }

  void factorize(const DeviceFactor& factor, double threshold) override {
    threshold_ = std::min(threshold, ceiling_);
    backend_.note_work(16 * (layout_.panel_entries + layout_.update_entries), layout_.operations,
                       search_rounds_);
    backend_.for_each(2, ClearCounters{used_.data()});
    backend_.for_each_team(factorization_.order(),
                           FactorizeWithPivoting{factorization_.tasks(),
                                                 all(),
                                                 {pieces_.data(), rows_in_parent_.data(), updates_.data()},
                                                 factor.values,
                                                 factor.pivots,
                                                 used_.data(),
                                                 static_cast<std::int64_t>(values_.size()),
                                                 static_cast<std::int64_t>(columns_.size()),
                                                 threshold_});
    homeless_ = backend_.reduce_later(size_of(layout_.fronts), CountHomelessPanels{places_.data()});
  }

  /// The arena grows up to the allowance for delays. Beyond that the threshold falls, until none is delayed.
  bool must_repeat() override {
    if (homeless_->value == 0) return false;
    if (allowance_ < delay_allowance) {
      allowance_ *= 2;
      make_room();
    } else {
      ceiling_ = threshold_cut * threshold_;
    }
    return true;
  }

  void forget_lowered_threshold() override { ceiling_ = infinity; }

  void forward(const DeviceFactor& factor) override {
    backend_.note_work(8 * layout_.panel_entries, 4 * layout_.panel_entries);
    backend_.for_each_team(forward_.order(), ForwardWithPivoting{forward_.tasks(), all(), factor.x});
  }

  void backward(const DeviceFactor& factor) override {
    backend_.note_work(8 * layout_.panel_entries, 4 * layout_.panel_entries);
    backend_.for_each_team(backward_.order(),
                           BackwardWithPivoting{backward_.tasks(), all(), rows_.data(), factor.x});
  }

 private:
  void make_room() {
    constexpr double for_small_matrix = 1e4;
    values_ = Vector();
    values_ = Vector(backend_, static_cast<std::size_t>(
                                   allowance_ * (layout_.panel_entries + layout_.rows + for_small_matrix)));
    columns_ =
        Array<PanelColumn>(backend_, static_cast<std::size_t>(allowance_ * (size_ + for_small_matrix)));
  }

  PivotedFronts all() {
    return {fronts_.data(), child_start_.data(), children_.data(), rows_in_parent_.data(),
            places_.data(), values_.data(),      columns_.data()};
  }

  Backend& backend_;
  FrontLayout layout_;
  Index size_;
  std::int64_t search_rounds_;
  TaskGraph<Tile> factorization_;
  TaskGraph<Index> forward_, backward_;
  Array<Piece> pieces_;
  Mirror<Front> fronts_;
  Mirror<Index> child_start_, children_, rows_, rows_in_parent_;
  Vector updates_;
  Array<PanelPlace> places_;
  Array<std::int64_t> used_;
  // The arena.
  Vector values_;
  Array<PanelColumn> columns_;
  double allowance_ = 2;  ///< its size, over that for no delays
  double threshold_ = 0, ceiling_ = infinity;
  Later<CountHomelessPanels::Result> homeless_;
};

}  // namespace

std::unique_ptr<DeviceFronts> make_pivoting_fronts(Backend& backend, const SupernodalPlan& plan) {
  FrontLayout layout(plan, false);
  const PivotingTasks tasks = plan_pivoting(plan, layout);
  return std::make_unique<PivotingFronts>(backend, plan, std::move(layout), tasks);
}

}  // namespace thalweg
