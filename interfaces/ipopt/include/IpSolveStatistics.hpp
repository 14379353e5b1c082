#pragma once

#include <memory>
#include <utility>

#include "IpSmartPtr.hpp"

namespace Ipopt {

/// The figures of a finished solve. Later solves leave them as they are.
class IPOPTLIB_EXPORT SolveStatistics : public ReferencedObject {
 public:
  explicit SolveStatistics(std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve)
      : solve_(std::move(solve)) {}

  Index IterationCount() const;
  Number FinalObjective() const;
  Number FinalScaledObjective() const;

  Number TotalCpuTime() const;
  Number TotalCPUTime() const { return TotalCpuTime(); }
  Number TotalSysTime() const;
  Number TotalWallclockTime() const;
  void NumberOfEvaluations(Index& objective, Index& constraints, Index& gradient, Index& jacobian,
                           Index& hessian) const;

  /// The largest entries, as IpoptCalculatedQuantities has them.
  void Infeasibilities(Number& dual, Number& constraints, Number& bounds, Number& complementarity,
                       Number& overall) const;
  void ScaledInfeasibilities(Number& dual, Number& constraints, Number& bounds, Number& complementarity,
                             Number& overall) const;
  void Infeasibilities(Number& dual, Number& constraints, Number& complementarity, Number& overall) const {
    Number bounds = 0;
    Infeasibilities(dual, constraints, bounds, complementarity, overall);
  }
  void ScaledInfeasibilities(Number& dual, Number& constraints, Number& complementarity,
                             Number& overall) const {
    Number bounds = 0;
    ScaledInfeasibilities(dual, constraints, bounds, complementarity, overall);
  }

 private:
  std::shared_ptr<const thalweg::ipopt::TnlpSolve> solve_;
};

}  // namespace Ipopt
