#include <algorithm>

#include "linear_solvers/device_ldl/front_plan.hpp"
#include "linear_solvers/device_ldl/fronts.hpp"
#include "linear_solvers/device_ldl/wide_fronts.hpp"

namespace thalweg {
namespace {

class FixedOrderFronts final : public DeviceFronts {
 public:
  FixedOrderFronts(Backend& backend, const SupernodalPlan& plan)
      : backend_(backend),
        layout_(plan, backend.traits().has_dense_library),
        fronts_(backend, layout_.fronts),
        rows_(backend, plan.rows),
        rows_in_parent_(backend, plan.rows_in_parent),
        updates_(backend, layout_.update_values),
        vectors_(backend, layout_.rows) {
    const FixedOrderTasks tasks = plan_fixed_order(plan, layout_);
    pieces_ = Array<Piece>(backend, tasks.pieces);
    child_start_ = Array<Index>(backend, tasks.child_rows.start);
    child_rows_ = Array<Index>(backend, tasks.child_rows.column);
    for (const FrontStage& stage : tasks.stages) {
      stages_.push_back(
          {{backend, stage.factorization}, {backend, stage.forward}, {backend, stage.backward}, stage.wide});
      if (!stage.wide.empty() && !wide_) wide_ = std::make_unique<WideFronts>(backend, layout_.fronts);
    }
  }

  Index levels() const override {
    Index levels = 0;
    for (const Stage& stage : stages_) levels += stage.factorization.levels();
    return levels;
  }

  void factorize(const DeviceFactor& factor, double /*threshold*/) override {
    backend_.note_work(16 * (layout_.panel_entries + layout_.update_entries), layout_.operations);
    const ChildUpdates children{pieces_.data(), rows_in_parent_.data(), updates_.data()};
    for (const Stage& stage : stages_) {
      backend_.for_each_team(stage.factorization.order(),
                             FactorizeTiles{stage.factorization.tasks(), fronts_.data(), children,
                                            factor.values, factor.pivots});
      for (const Index f : stage.wide) wide_->factorize(layout_.fronts[f], factor, updates_.data());
    }
  }

  void forward(const DeviceFactor& factor) override {
    backend_.note_work(8 * layout_.panel_entries, 2 * layout_.panel_entries);
    for (const Stage& stage : stages_) {
      backend_.for_each_team(stage.forward.order(),
                             ForwardInFronts{stage.forward.tasks(), fronts_.data(), child_start_.data(),
                                             child_rows_.data(), factor.values, factor.x, vectors_.data()});
      for (const Index f : stage.wide) wide_->forward(layout_.fronts[f], factor, vector_of(f));
    }
  }

  void backward(const DeviceFactor& factor) override {
    backend_.note_work(8 * layout_.panel_entries, 2 * layout_.panel_entries);
    std::for_each(stages_.rbegin(), stages_.rend(), [&](const Stage& stage) {
      for (const Index f : stage.wide)
        wide_->backward(layout_.fronts[f], factor, vector_of(f), rows_.data() + layout_.fronts[f].rows);
      backend_.for_each_team(
          stage.backward.order(),
          BackwardInFronts{stage.backward.tasks(), fronts_.data(), rows_.data(), factor.values,
                           factor.pivots.inverse, vectors_.data(), factor.x});
    });
  }

 private:
  struct Stage {
    TaskGraph<Tile> factorization;
    TaskGraph<FrontPart> forward, backward;
    std::vector<Index> wide;
  };

  double* vector_of(Index f) { return vectors_.data() + layout_.fronts[f].first_row; }

  Backend& backend_;
  FrontLayout layout_;
  Mirror<Front> fronts_;
  Mirror<Index> rows_, rows_in_parent_;
  Vector updates_, vectors_;
  Array<Piece> pieces_;
  Array<Index> child_start_, child_rows_;
  std::vector<Stage> stages_;
  std::unique_ptr<WideFronts> wide_;
};

}  // namespace

std::unique_ptr<DeviceFronts> make_fixed_order_fronts(Backend& backend, const SupernodalPlan& plan) {
  return std::make_unique<FixedOrderFronts>(backend, plan);
}

}  // namespace thalweg
