#pragma once

#include <array>
#include <span>
#include <vector>

#include "problems/patterns/host_function.hpp"
#include "problems/patterns/pattern.hpp"

namespace thalweg::sif {

/// The operations that one evaluation applied to its variables, from which its exact derivatives follow: the
/// gradient by one sweep backwards, and the Hessian by differentiating that sweep along each variable.
class Recording {
 public:
  /// An operand that does not depend on the variables.
  static constexpr Index inactive = -1;

  struct Operation {
    Op op;
    Index a, b;
    double x, y, value;  ///< of the operands and the result
  };

  /// Forgets everything. Nodes 0 to variables − 1 are the variables.
  void restart(Index variables);
  Index size() const { return size_of(operations_); }
  /// Returns the result's node.
  Index add(const Operation& operation) {
    operations_.push_back(operation);
    return size() - 1;
  }

  void differentiate(Index result, HostFunction::Derivatives out);

 private:
  /// An operation that the result depends on. Slot 0 stands for an inactive operand.
  struct Link {
    Index a, b;
    double by_a, by_b;
    double aa, ab, bb;  ///< the second partials, times the result's derivative by this link
  };
  static constexpr Index lanes = 8;
  using Lanes = std::array<double, lanes>;

  Link partials(const Operation& operation);
  void link_operations(Index result);
  void sweep_hessian(Index first_variable, std::span<double> hessian);

  Index variables_ = 0;
  std::vector<Operation> operations_;
  std::vector<Index> slot_of_;
  std::vector<Link> links_;
  std::vector<double> adjoints_, values_;
  std::vector<Lanes> tangents_, adjoint_tangents_;
};

}  // namespace thalweg::sif
