#include "problems/patterns/pattern_problem.hpp"

#include <algorithm>
#include <deque>
#include <optional>

#include "kernels/kkt_kernels.hpp"
#include "kernels/sparse/row_folder.hpp"
#include "kernels/vector_kernels.hpp"
#include "problems/patterns/device_tapes.hpp"
#include "problems/patterns/undefined_operation.hpp"

namespace thalweg {
namespace {

class DeviceGatherMap {
 public:
  DeviceGatherMap(Backend& backend, const GatherMap& map)
      : backend_(backend),
        terms_(size_of(map.first)),
        coefficient_(backend, map.coefficient),
        first_(backend, map.first),
        second_(backend, map.second),
        bilinear_(!map.second.empty()) {
    if (!map.start.empty()) rows_.emplace(backend, map.start);
  }

  void apply(const double* workspace, double* out) {
    if (bilinear_) {
      sum(BilinearTerms{coefficient_.data(), first_.data(), second_.data(), workspace}, out);
    } else {
      sum(LinearTerms{coefficient_.data(), first_.data(), workspace}, out);
    }
  }

 private:
  template <class Terms>
  void sum(const Terms& terms, double* out) {
    rows_ ? rows_->fold(terms, out) : backend_.for_each(terms_, SingleTerms<Terms>{terms, out});
  }

  Backend& backend_;
  Index terms_;
  std::optional<RowFolder> rows_;
  Mirror<double> coefficient_;
  Mirror<Index> first_, second_;
  bool bilinear_;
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

class PatternEvaluator final : public Evaluator {
 public:
  PatternEvaluator(Backend& backend, const EvaluationPlan& plan)
      : backend_(backend),
        plan_(plan),
        n_(plan.structure.hessian.rows()),
        m_(plan.structure.jacobian.rows()),
        workspace_(backend, plan.layout.size),
        tapes_(backend, plan),
        inner_values_(backend, plan.inner_values),
        constraints_(backend, plan.constraints),
        objective_(backend, plan.objective),
        inner_gradients_(backend, plan.inner_gradients),
        jacobian_(backend, plan.jacobian),
        gradient_(backend, plan.gradient),
        inner_weights_(backend, plan.inner_weights),
        hessian_(backend, plan.hessian),
        run_start_(backend, plan.run_start),
        runs_(backend, plan.runs),
        run_targets_(backend, plan.run_targets),
        low_rank_values_(backend, plan.low_rank_values),
        low_rank_weights_(backend, plan.low_rank_weights) {
    backend.for_each(1, Fill{workspace_.data() + GatherMap::unit, 1});
    for (const DenseProduct& product : plan.dense_products) dense_products_.emplace_back(backend, product);
  }

  void evaluate(const double* x, double* constraints) override {
    double* w = workspace_.data();
    backend_.for_each(n_, Scale{w + plan_.layout.x, 1, x});
    tapes_.run_elements(0, w);
    inner_values_.apply(w, w + plan_.layout.inner_values);
    tapes_.run_outer(0, w);
    constraints_.apply(w, constraints);
    objective_.apply(w, w + plan_.layout.objective);
    objective_value_ = backend_.reduce_later(1, Total{w + plan_.layout.objective});
  }

  double objective() override { return objective_value_->value; }

  void first_derivatives(double* gradient, double* jacobian) override {
    double* w = workspace_.data();
    tapes_.run_elements(1, w);
    inner_gradients_.apply(w, w + plan_.layout.inner_gradients);
    tapes_.run_outer(1, w);
    gradient_.apply(w, gradient);
    if (jacobian != nullptr) jacobian_.apply(w, jacobian);
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    double* w = workspace_.data();
    double* weights = w + plan_.layout.weights;
    backend_.for_each(m_, Scale{weights, 1, y});
    backend_.for_each(1, Fill{weights + m_, objective_weight});
    tapes_.run_elements(2, w);
    tapes_.run_outer(2, w);
    inner_weights_.apply(w, weights + m_ + 1);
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
  Backend& backend_;
  const EvaluationPlan& plan_;
  Index n_, m_;
  Vector workspace_;
  DeviceTapes tapes_;
  DeviceGatherMap inner_values_, constraints_, objective_, inner_gradients_, jacobian_, gradient_,
      inner_weights_, hessian_;
  Mirror<Index> run_start_;
  Mirror<OuterProductRun> runs_;
  Mirror<Index> run_targets_, low_rank_values_, low_rank_weights_;
  std::deque<DeviceDenseProduct> dense_products_;
  Later<Total::Result> objective_value_;
};

}  // namespace

std::string PatternProblem::undefined_operation(Index function, std::span<const double> x) const {
  // The objective is the first sum, and the constraints are the later ones that are not inner.
  PatternModel::Sum sum = PatternModel::objective;
  for (Index constraint = the_objective; constraint < function; constraint += model_->is_inner(sum) ? 0 : 1)
    ++sum;
  return find_undefined_operation(*model_, sum, x);
}

bool PatternProblem::step_into_domain(std::span<double> x, std::span<const double> sizes) const {
  return thalweg::step_into_domain(*model_, x, sizes);
}

void PatternProblem::set_parameter(const PatternModel::Slot& slot, double value) {
  const Tapes::Placement& placement = plan_.placements[slot.instance.pattern];
  plan_.tapes.parameters[placement.parameters + slot.parameter * placement.stride + slot.instance.number] =
      value;
}

std::unique_ptr<Evaluator> PatternProblem::make_evaluator(Backend& backend) const {
  return std::make_unique<PatternEvaluator>(backend, plan_);
}

}  // namespace thalweg
