#include "interfaces/ipopt/client_functions.hpp"

#include <algorithm>
#include <memory>
#include <optional>

#include "problems/callbacks/callback_problem.hpp"

namespace thalweg::ipopt {
namespace {

/// The array that the program was given last. It gets a copy, since its type lets it write there.
class LastArgument {
 public:
  /// Returns whether the values are new.
  bool update(CallbackModel::In values) {
    if (used_ && std::ranges::equal(values, values_)) return false;
    values_.assign(values.begin(), values.end());
    return used_ = true;
  }
  double* data() { return values_.data(); }

 private:
  std::vector<double> values_;
  bool used_ = false;
};

template <class Ask>
std::optional<Triplets> ask_for_structure(Index entries, Index first_index, const Ask& ask) {
  // An index that the program leaves unset is then out of range.
  Triplets triplets{std::vector<Index>(entries, -1), std::vector<Index>(entries, -1)};
  // Some programs tell this call by its arrays, which must then not be null even if they are empty.
  triplets.rows.reserve(1);
  triplets.columns.reserve(1);
  if (!ask(triplets.rows.data(), triplets.columns.data())) return std::nullopt;
  return counted_from_zero(std::move(triplets), first_index);
}

}  // namespace

CallbackModel ClientFunctions::to_model(ProblemData data, void* user_data) const {
  using In = CallbackModel::In;
  using Out = CallbackModel::Out;
  const Index n = data.variables(), m = data.constraints();
  const auto x = std::make_shared<LastArgument>(), y = std::make_shared<LastArgument>();
  const ClientFunctions own = *this;
  CallbackModel model{std::move(data)};
  model.objective = [=](In at, double& value) {
    const bool moved = x->update(at);
    return own.objective(n, x->data(), moved, &value, user_data);
  };
  model.gradient = [=](In at, Out out) {
    const bool moved = x->update(at);
    return own.gradient(n, x->data(), moved, out.data(), user_data);
  };
  model.constraints = [=](In at, Out out) {
    const bool moved = x->update(at);
    return own.constraints(n, x->data(), moved, m, out.data(), user_data);
  };
  model.jacobian = [=](In at, Out out) {
    const bool moved = x->update(at);
    return own.jacobian(n, x->data(), moved, m, own.jacobian_entries, nullptr, nullptr, out.data(),
                        user_data);
  };
  auto structure = ask_for_structure(jacobian_entries, first_index, [&](Index* rows, Index* columns) {
    return jacobian_entries == 0 ||
           jacobian(n, nullptr, false, m, jacobian_entries, rows, columns, nullptr, user_data);
  });
  if (!structure)
    throw Refusal(Unrecoverable_Exception,
                  "the Jacobian's callback returned false when asked for its structure");
  model.jacobian_entries = std::move(*structure);

  if (hessian == nullptr) return model;
  structure = ask_for_structure(hessian_entries, first_index, [&](Index* rows, Index* columns) {
    return hessian(n, nullptr, false, 0, m, nullptr, false, hessian_entries, rows, columns, nullptr,
                   user_data);
  });
  if (!structure && (hessian_entries == 0 || !must_list_hessian)) return model;
  if (!structure) {
    throw Refusal(Invalid_Option,
                  "the Hessian's callback returned false when asked for its structure. To do without it, set "
                  "hessian_approximation to limited-memory");
  }
  model.hessian_entries = std::move(*structure);
  model.hessian = [=](In at, double weight, In multipliers, Out out) {
    const bool moved = x->update(at), changed = y->update(multipliers);
    return own.hessian(n, x->data(), moved, weight, m, y->data(), changed, own.hessian_entries, nullptr,
                       nullptr, out.data(), user_data);
  };
  return model;
}

}  // namespace thalweg::ipopt
