#include "problems/callbacks/callback_evaluator.hpp"

#include <algorithm>
#include <optional>

#include "kernels/backend/backends.hpp"
#include "kernels/sparse/row_folder.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

/// Sums the values of a matrix's triplets into its entries.
struct TripletSums {
  TripletSums(Backend& backend, const Sparsity& sources)
      : values(backend, sources.column.size()),
        ones(backend, values.size()),
        index(backend, sources.column),
        rows(backend, sources.start) {
    backend.for_each(sources.entries(), Fill{ones.data(), 1});
  }

  static std::optional<TripletSums> unless_in_order(Backend& backend, const Sparsity& sources) {
    if (sources.entries() == sources.rows() && std::ranges::is_sorted(sources.column)) return std::nullopt;
    return std::make_optional<TripletSums>(backend, sources);
  }

  Vector values, ones;
  Mirror<Index> index;
  RowFolder rows;
};

class CallbackEvaluator final : public Evaluator {
 public:
  CallbackEvaluator(Backend& solver, Backend* home, const CallbackModel& model, const Sparsity& jacobian,
                    const Sparsity& hessian)
      : model_(model),
        n_(model.data.variables()),
        m_(model.data.constraints()),
        jacobian_entries_(jacobian.rows()),
        hessian_entries_(hessian.rows()),
        solver_(solver),
        direct_(home == &solver || (solver.traits().shares_host_memory &&
                                    (home == nullptr || home->traits().shares_host_memory))),
        host_(direct_ || home != nullptr ? nullptr : make_cpu_backend(1)),
        home_(direct_ ? solver : *(home != nullptr ? home : host_.get())),
        jacobian_(TripletSums::unless_in_order(home_, jacobian)),
        hessian_(TripletSums::unless_in_order(home_, hessian)) {
    if (direct_) return;
    carried_.resize(std::max({n_, m_, jacobian_entries_, hessian_entries_}));
    x_copy_ = Vector(home_, n_);
    y_copy_ = Vector(home_, m_);
    output_ = Vector(home_, carried_.size());
  }

  void evaluate(const double* x, double* constraints) override {
    x_ = bring(x, n_, x_copy_);
    if (m_ > 0) call(model_.constraints, constraints, m_);
    home_.submit();
    objective_ = 0;
    if (!model_.objective(x_, objective_)) objective_ = not_a_number;
  }

  double objective() override { return objective_; }

  void first_derivatives(double* gradient, double* jacobian) override {
    call(model_.gradient, gradient, n_);
    if (jacobian != nullptr && jacobian_entries_ > 0)
      call(model_.jacobian, jacobian, jacobian_entries_, jacobian_ ? &*jacobian_ : nullptr);
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    if (hessian_entries_ == 0) return;
    const In multipliers = bring(y, m_, y_copy_);
    call([&](In x, Out values) { return model_.hessian(x, objective_weight, multipliers, values); },
         out.sparse, hessian_entries_, hessian_ ? &*hessian_ : nullptr);
  }

 private:
  using In = CallbackModel::In;
  using Out = CallbackModel::Out;

  void carry(Backend& source, const double* from, Backend& target, double* to, Index count) {
    const Out values = std::span(carried_).first(count);
    fetch(source, from, values);
    send(target, values, to);
  }

  In bring(const double* from, Index count, Vector& copy) {
    if (!direct_) carry(solver_, from, home_, copy.data(), count);
    return {direct_ ? from : copy.data(), static_cast<std::size_t>(count)};
  }

  template <class Function>
  void call(const Function& function, double* to, Index count, TripletSums* sums = nullptr) {
    double* result = direct_ ? to : output_.data();
    const Out out = sums != nullptr ? Out(sums->values.data(), sums->values.size()) : Out(result, count);
    home_.for_each(size_of(out), Fill{out.data(), 0});
    home_.submit();
    if (!function(x_, out)) home_.for_each(size_of(out), Fill{out.data(), not_a_number});
    if (sums != nullptr)
      sums->rows.fold(LinearTerms{sums->ones.data(), sums->index.data(), out.data()}, result);
    if (!direct_) carry(home_, result, solver_, to, count);
  }

  const CallbackModel& model_;
  Index n_, m_, jacobian_entries_, hessian_entries_;
  Backend& solver_;
  bool direct_;  ///< the callbacks can use the solver's arrays
  std::unique_ptr<Backend> host_;
  Backend& home_;
  std::optional<TripletSums> jacobian_, hessian_;
  In x_;
  double objective_ = not_a_number;
  // Unless direct.
  std::vector<double> carried_;
  Vector x_copy_, y_copy_, output_;
};

}  // namespace

std::unique_ptr<Evaluator> make_callback_evaluator(Backend& backend, Backend* home,
                                                   const CallbackModel& model,
                                                   const Sparsity& jacobian_sources,
                                                   const Sparsity& hessian_sources) {
  return std::make_unique<CallbackEvaluator>(backend, home, model, jacobian_sources, hessian_sources);
}

}  // namespace thalweg
