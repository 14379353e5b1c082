#include "kernels/sparse/hessian_operator.hpp"

#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

/// The position of each diagonal entry of a lower triangle, or −1.
std::vector<Index> diagonal_positions(const Sparsity& lower) {
  std::vector<Index> positions(lower.rows(), -1);
  for (Index i = 0; i < lower.rows(); ++i) {
    if (!lower.row(i).empty() && lower.row(i).back() == i) positions[i] = lower.start[i + 1] - 1;
  }
  return positions;
}

}  // namespace

HessianOperator::HessianOperator(Backend& backend, const DerivativeStructure& structure)
    : backend_(backend),
      n_(structure.hessian.rows()),
      rank_(structure.low_rank.rows()),
      lower_(backend, structure.hessian, n_),
      low_rank_(backend, structure.low_rank, n_),
      diagonal_(backend, diagonal_positions(structure.hessian)),
      work_(backend, n_),
      along_(backend, rank_) {}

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
  if (rank_ == 0) return;
  low_rank_.multiply(values.low_rank, in, along_.data());
  backend_.for_each(rank_, Multiply{along_.data(), 1, along_.data(), values.low_rank_weights});
  low_rank_.multiply_transposed(values.low_rank, along_.data(), work);
  add_work();
}

}  // namespace thalweg
