#include "algorithms/form/row_subset.hpp"

#include <algorithm>

#include "kernels/backend/array.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

template <class T>
std::vector<T> select(const std::vector<T>& values, const std::vector<Index>& positions) {
  std::vector<T> selected;
  if (values.empty()) return selected;
  selected.reserve(positions.size());
  for (const Index position : positions) selected.push_back(values[position]);
  return selected;
}

struct Selection {
  std::vector<Index> rows, entries;  ///< of the model's Jacobian
  std::vector<Index> places;         ///< of each of the model's rows; −1 for one that is left out
};

class SubsetEvaluator final : public Evaluator {
 public:
  SubsetEvaluator(Backend& backend, const Problem& model, const Selection& selection)
      : backend_(backend),
        selection_(selection),
        model_(model.make_evaluator(backend)),
        rows_(backend, selection.rows),
        entries_(backend, selection.entries),
        places_(backend, selection.places),
        by_row_(backend, selection.places.size()),
        jacobian_(backend, model.structure().jacobian.entries()) {}

  void evaluate(const double* x, double* constraints) override {
    model_->evaluate(x, by_row_.data());
    backend_.for_each(size_of(selection_.rows), Gather{constraints, by_row_.data(), rows_.data()});
  }

  double objective() override { return model_->objective(); }

  void first_derivatives(double* gradient, double* jacobian) override {
    model_->first_derivatives(gradient, jacobian != nullptr ? jacobian_.data() : nullptr);
    if (jacobian != nullptr)
      backend_.for_each(size_of(selection_.entries), Gather{jacobian, jacobian_.data(), entries_.data()});
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    backend_.for_each(size_of(selection_.places), GatherOrZero{by_row_.data(), y, places_.data()});
    model_->hessian(objective_weight, by_row_.data(), out);
  }

 private:
  Backend& backend_;
  const Selection& selection_;
  std::unique_ptr<Evaluator> model_;
  Mirror<Index> rows_, entries_, places_;
  Vector by_row_, jacobian_;
};

class RowSubset final : public Problem {
 public:
  RowSubset(const Problem& model, ProblemData data, std::vector<Index> rows)
      : model_(model), data_(std::move(data)), structure_(model.structure()) {
    const Sparsity& jacobian = model.structure().jacobian;
    selection_.places.assign(jacobian.rows(), -1);
    structure_.jacobian = {};
    for (const Index i : rows) {
      selection_.places[i] = structure_.jacobian.rows();
      for (Index p = jacobian.start[i]; p < jacobian.start[i + 1]; ++p) {
        selection_.entries.push_back(p);
        structure_.jacobian.column.push_back(jacobian.column[p]);
      }
      structure_.jacobian.end_row();
    }
    for (std::vector<double>* values : {&data_.c_lower, &data_.c_upper, &data_.constraint_scales})
      *values = select(*values, rows);
    structure_.linear_rows = select(structure_.linear_rows, rows);
    structure_.linear_constraints = std::ranges::count(structure_.linear_rows, false) == 0;
    selection_.rows = std::move(rows);
  }

  const ProblemData& data() const override { return data_; }
  const DerivativeStructure& structure() const override { return structure_; }
  std::unique_ptr<Evaluator> make_evaluator(Backend& backend) const override {
    return std::make_unique<SubsetEvaluator>(backend, model_, selection_);
  }
  std::string undefined_operation(Index function, std::span<const double> x) const override {
    return model_.undefined_operation(function == the_objective ? function : selection_.rows[function], x);
  }
  bool step_into_domain(std::span<double> x, std::span<const double> sizes) const override {
    return model_.step_into_domain(x, sizes);
  }

 private:
  const Problem& model_;
  ProblemData data_;
  DerivativeStructure structure_;
  Selection selection_;
};

}  // namespace

std::unique_ptr<Problem> make_row_subset(const Problem& model, ProblemData data, std::vector<Index> rows) {
  return std::make_unique<RowSubset>(model, std::move(data), std::move(rows));
}

}  // namespace thalweg
