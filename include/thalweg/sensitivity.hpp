#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "thalweg/model.hpp"
#include "thalweg/options.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

/// How the parts of a Result change, to first order.
struct SolutionChange {
  std::vector<double> x, y, z;
  double objective = 0;
};

/// The derivatives of a solution by its model's parameters. It factorizes once, and each further request is a
/// back-solve. It keeps what it needs, so the model may change afterwards. One thread at a time may use it.
///
/// Lists of parameters have one entry for each, at Parameter::index.
class THALWEG_API Sensitivity {
 public:
  /// The model must still be as it was solved. Throws an Error unless the result is a solution of its size.
  /// Of the options, the device, the linear solver and the threads count.
  Sensitivity(const Model& model, const Result& result, const Options& options = {});
  Sensitivity(Sensitivity&& other) noexcept;
  Sensitivity& operator=(Sensitivity&& other) noexcept;
  ~Sensitivity();

  /// Whether the solution has derivatives. If not, the functions below give those of one side, or of a nearby
  /// problem, and `caveat` says why.
  bool is_valid() const { return caveat().empty(); }
  const std::string& caveat() const;

  /// The change of the solution for this change of the parameters.
  SolutionChange forward(std::span<const double> parameter_changes);
  /// The gradient of x_weightsᵀ x + y_weightsᵀ y by the parameters. An empty list is all zeros.
  std::vector<double> reverse(std::span<const double> x_weights, std::span<const double> y_weights = {});

  /// The Hessian of the optimal objective as a function of these variables, if they were held at values near
  /// their own, by rows. Throws an Error if the active constraints do not let them move independently.
  std::vector<double> reduced_hessian(std::span<const Index> variables);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace thalweg
