#include "problems/patterns/pattern_evaluator.hpp"

#include <algorithm>
#include <deque>
#include <optional>

#include "kernels/kkt_kernels.hpp"
#include "kernels/sparse/row_folder.hpp"
#include "kernels/vector_kernels.hpp"
#include "problems/patterns/device_tapes.hpp"
#include "problems/patterns/host_calls.hpp"

namespace thalweg {
namespace {

class DeviceGatherMap {
 public:
  /// With `zero_cancels`, a product is zero if either factor is.
  DeviceGatherMap(Backend& backend, const GatherMap& map, bool zero_cancels = false,
                  const std::vector<Index>& stages = {})
      : backend_(backend),
        terms_(size_of(map.first)),
        coefficient_(backend, map.coefficient),
        first_(backend, map.first),
        second_(backend, map.second),
        bilinear_(!map.second.empty()),
        zero_cancels_(zero_cancels) {
    if (!stages.empty()) {
      rows_.emplace(backend, map.start, stages);
    } else if (!map.start.empty()) {
      rows_.emplace(backend, map.start);
    }
  }

  void apply(const double* workspace, double* out, Index stage = 0) {
    const BilinearTerms products{coefficient_.data(), first_.data(), second_.data(), workspace};
    if (!bilinear_) {
      sum(LinearTerms{coefficient_.data(), first_.data(), workspace}, out, stage);
    } else if (zero_cancels_) {
      sum(CancellingTerms{products}, out, stage);
    } else {
      sum(products, out, stage);
    }
  }

 private:
  template <class Terms>
  void sum(const Terms& terms, double* out, Index stage) {
    rows_ ? rows_->fold(terms, out, stage) : backend_.for_each(terms_, SingleTerms<Terms>{terms, out});
  }

  Backend& backend_;
  Index terms_;
  std::optional<RowFolder> rows_;
  Mirror<double> coefficient_;
  Mirror<Index> first_, second_;
  bool bilinear_, zero_cancels_;
};

class DeviceDenseProduct {
 public:
  DeviceDenseProduct(Backend& backend, const DenseProduct& product)
      : backend_(backend),
        product_(product),
        entries_(backend, product.entries),
        weight_sources_(backend, product.weights),
        corners_(backend, product.tile_corners),
        targets_(backend, product.targets),
        matrix_(backend, std::size_t{1} * rows_at_once * product.stride),
        weights_(backend, rows_at_once) {}

  /// An undefined term counts as zero, as it does in a Newton step. Otherwise it would spoil the others.
  void add(const double* workspace, Index gradients, double* hessian) {
    const Index stride = product_.stride;
    for (Index first = 0; first < size_of(product_.sums); first += rows_at_once) {
      const Index rows = std::min(rows_at_once, size_of(product_.sums) - first);
      backend_.for_each(rows * stride, GatherOrZero{matrix_.data(), workspace + gradients,
                                                    entries_.data() + first * stride});
      backend_.for_each(rows, GatherOrZero{weights_.data(), workspace, weight_sources_.data() + first});
      backend_.for_each(size_of(product_.tile_corners) / 2,
                        AddDenseProduct{matrix_.data(), weights_.data(), rows, stride, corners_.data(),
                                        targets_.data(), hessian});
    }
  }

 private:
  /// Which every tile reads, so that they should stay in the cache.
  static constexpr Index rows_at_once = 256;

  Backend& backend_;
  const DenseProduct& product_;
  Mirror<Index> entries_, weight_sources_, corners_, targets_;
  Vector matrix_, weights_;
};

/// What only a model with definitions needs.
struct DeviceDefinitions {
  DeviceDefinitions(Backend& backend, const EvaluationPlan& plan)
      : values(backend, plan.definitions.map, false, plan.definitions.stages),
        slopes(backend, plan.slopes, plan.has_branches),
        sweeps(backend, plan.sweeps.map, plan.has_branches, plan.sweeps.stages),
        weights(backend, plan.definition_weights.map, plan.has_branches, plan.definition_weights.stages),
        curvature(backend, plan.curvature, plan.has_branches),
        curved_slopes(backend, plan.curved_slopes) {}

  DeviceGatherMap values, slopes, sweeps, weights, curvature;
  Mirror<Index> curved_slopes;
};

class PatternEvaluator final : public Evaluator {
 public:
  PatternEvaluator(Backend& backend, const PatternModel& model, const EvaluationPlan& plan)
      : backend_(backend),
        plan_(plan),
        n_(plan.structure.hessian.rows()),
        m_(plan.structure.jacobian.rows()),
        levels_(size_of(plan.definitions.stages) - 1),
        workspace_(backend, plan.layout.size),
        tapes_(backend, plan),
        calls_(backend, model, plan),
        inner_values_(backend, plan.inner_values),
        constraints_(backend, plan.constraints),
        objective_(backend, plan.objective),
        inner_gradients_(backend, plan.inner_gradients),
        jacobian_(backend, plan.jacobian, plan.has_branches),
        gradient_(backend, plan.gradient, plan.has_branches),
        inner_weights_(backend, plan.inner_weights, plan.has_branches),
        hessian_(backend, plan.hessian, plan.has_branches),
        run_start_(backend, plan.run_start),
        runs_(backend, plan.runs),
        run_targets_(backend, plan.run_targets),
        low_rank_values_(backend, plan.low_rank_values),
        low_rank_weights_(backend, plan.low_rank_weights) {
    backend.for_each(1, Fill{workspace_.data() + GatherMap::unit, 1});
    for (const DenseProduct& product : plan.dense_products) dense_products_.emplace_back(backend, product);
    if (levels_ == 0) return;
    definitions_.emplace(backend, plan);
    // A run of tapes that spills into the next level reads its definitions early.
    backend.for_each(plan.definitions.stages.back(), Fill{workspace_.data() + plan.layout.definitions, 0});
  }

  void evaluate(const double* x, double* constraints) override {
    double* w = workspace_.data();
    backend_.for_each(n_, Scale{w + plan_.layout.x, 1, x});
    run_elements(0, w);
    inner_values_.apply(w, w + plan_.layout.inner_values);
    run_outer(0, w);
    for (Index level = 0; level < levels_; ++level) {
      definitions_->values.apply(w, w + plan_.layout.definitions, level);
      run_elements(0, w, level + 1);
    }
    constraints_.apply(w, constraints);
    objective_.apply(w, w + plan_.layout.objective);
    objective_value_ = backend_.reduce_later(1, Total{w + plan_.layout.objective});
  }

  double objective() override { return objective_value_->value; }

  void first_derivatives(double* gradient, double* jacobian) override {
    double* w = workspace_.data();
    run_elements(1, w);
    inner_gradients_.apply(w, w + plan_.layout.inner_gradients);
    run_outer(1, w);
    if (definitions_) definitions_->slopes.apply(w, w + plan_.layout.slopes);
    for (Index stage = 0; stage + 1 < size_of(plan_.sweeps.stages); ++stage)
      definitions_->sweeps.apply(w, w + plan_.layout.sweeps, stage);
    gradient_.apply(w, gradient);
    if (jacobian != nullptr) jacobian_.apply(w, jacobian);
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    double* w = workspace_.data();
    double* weights = w + plan_.layout.weights;
    backend_.for_each(m_, Scale{weights, 1, y});
    backend_.for_each(1, Fill{weights + m_, objective_weight});
    run_elements(2, w);
    run_outer(2, w);
    for (Index level = levels_; level-- > 0;) definitions_->weights.apply(w, weights + m_ + 1, level);
    if (definitions_) {
      definitions_->curvature.apply(w, out.curvature);
      backend_.for_each(size_of(plan_.curved_slopes),
                        GatherOrZero{out.slopes, w, definitions_->curved_slopes.data()});
    }
    inner_weights_.apply(w, w + plan_.layout.inner_weights);
    hessian_.apply(w, out.sparse);
    if (!plan_.runs.empty()) {
      backend_.for_each(
          n_, AddOuterProducts{run_start_.data(), runs_.data(), run_targets_.data(), w, out.sparse});
    }
    for (DeviceDenseProduct& product : dense_products_)
      product.add(w, plan_.layout.inner_gradients, out.sparse);
    backend_.for_each(size_of(plan_.low_rank_values), Gather{out.low_rank, w, low_rank_values_.data()});
    backend_.for_each(size_of(plan_.low_rank_weights),
                      Gather{out.low_rank_weights, w, low_rank_weights_.data()});
  }

 private:
  void run_elements(int order, double* workspace, Index level = 0) {
    tapes_.run_elements(order, workspace, level);
    calls_.run_elements(order, workspace, level);
  }

  void run_outer(int order, double* workspace) {
    tapes_.run_outer(order, workspace);
    calls_.run_outer(order, workspace);
  }

  Backend& backend_;
  const EvaluationPlan& plan_;
  Index n_, m_, levels_;
  Vector workspace_;
  DeviceTapes tapes_;
  HostCalls calls_;
  std::optional<DeviceDefinitions> definitions_;
  DeviceGatherMap inner_values_, constraints_, objective_, inner_gradients_, jacobian_, gradient_,
      inner_weights_, hessian_;
  Mirror<Index> run_start_;
  Mirror<OuterProductRun> runs_;
  Mirror<Index> run_targets_, low_rank_values_, low_rank_weights_;
  std::deque<DeviceDenseProduct> dense_products_;
  Later<Total::Result> objective_value_;
};

}  // namespace

std::unique_ptr<Evaluator> make_pattern_evaluator(Backend& backend, const PatternModel& model,
                                                  const EvaluationPlan& plan) {
  return std::make_unique<PatternEvaluator>(backend, model, plan);
}

}  // namespace thalweg
