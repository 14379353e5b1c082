#include "kernels/sparse/hessian_operator.hpp"

#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {

HessianOperator::HessianOperator(Backend& backend, const DerivativeStructure& structure)
    : backend_(backend),
      n_(structure.hessian.rows()),
      rank_(structure.low_rank.rows()),
      lower_(backend, structure.hessian, n_),
      low_rank_(backend, structure.low_rank, n_),
      diagonal_(backend, diagonal_positions(structure.hessian)),
      work_(backend, n_),
      along_(backend, rank_) {
  if (structure.nested.quantities() > 0) nested_.emplace(backend, structure.nested, n_);
}

// S is its lower triangle plus the transpose, less the diagonal that both have.
void HessianOperator::multiply(const HessianValues& values, const double* in, double* out) {
  double* work = work_.data();
  const auto add_work = [&] { backend_.for_each(n_, Combine{out, 1, out, 1, work}); };
  backend_.for_each(n_, GatherOrZero{out, values.sparse, diagonal_.data()});
  backend_.for_each(n_, Multiply{out, -1, out, in});
  lower_.multiply(values.sparse, in, work);
  add_work();
  lower_.multiply_transposed(values.sparse, in, work);
  add_work();
  if (nested_) backend_.for_each(n_, Combine{out, 1, out, 1, nested_->multiply(values, in)});
  if (rank_ == 0) return;
  low_rank_.multiply(values.low_rank, in, along_.data());
  backend_.for_each(rank_, Multiply{along_.data(), 1, along_.data(), values.low_rank_weights});
  low_rank_.multiply_transposed(values.low_rank, along_.data(), work);
  add_work();
}

}  // namespace thalweg
