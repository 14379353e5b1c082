#pragma once

#include "kernels/operations.hpp"

namespace thalweg {

/// A step of a tape. `target` and `operand` are registers, except that the first operand of a constant,
/// variable or parameter is its number, and the target of a store is the output's number.
struct Instruction {
  Op op;
  Index target;
  Index operand[3];
};

inline constexpr Index simd_lanes = 8;
inline constexpr Index instances_per_block = 64;

/// Up to instances_per_block instances of one pattern. Variable k of the block's first instance has its
/// index at variables + k · stride, and the other instances follow; likewise parameters and outputs.
struct InstanceBlock {
  Index first_instruction, end_instruction;
  Index instances;  ///< a multiple of simd_lanes
  Index stride;
  Index variables, parameters, outputs;
};

/// Runs each block's tape for all its instances. A worker owns a set of registers and takes every
/// `workers`-th block. With width 1 an index is one instance of a worker, as a GPU thread wants; with width
/// simd_lanes it is a whole worker, which applies each instruction to all instances before the next.
template <Index width>
struct EvaluateTapes {
  static constexpr Index grain = 1;
  static constexpr Index indices_per_worker = width == 1 ? instances_per_block : 1;
  const InstanceBlock* blocks;
  const Instruction* instructions;
  const double* constants;
  const Index* variables;
  const double* parameters;
  double* workspace;
  double* registers;
  Index block_count, workers, registers_per_worker;

  THALWEG_KERNEL void operator()(Index i) const {
    const Index worker = i / indices_per_worker;
    const Index lane = i % indices_per_worker;
    double* own = registers + std::int64_t{worker} * registers_per_worker * instances_per_block + lane;
    for (Index b = worker; b < block_count; b += workers) {
      const InstanceBlock block = blocks[b];
      if (lane >= block.instances) continue;
      for (Index k = block.first_instruction; k < block.end_instruction; ++k) {
        execute(instructions[k], block, lane, own);
      }
    }
  }

  template <class Value>
  THALWEG_KERNEL static void assign(double* out, Index count, const Value& value) {
    for (Index first = 0; first < count; first += width) {
      THALWEG_INDEPENDENT
      for (Index l = 0; l < width; ++l) out[first + l] = value(first + l);
    }
  }

  THALWEG_KERNEL void execute(const Instruction step, const InstanceBlock& block, Index lane,
                              double* own) const {
    const Index count = width == 1 ? 1 : block.instances;
    const auto in_register = [own](Index number) { return own + std::int64_t{number} * instances_per_block; };
    if (step.op == Op::store) {
      const double* a = in_register(step.operand[0]);
      assign(workspace + block.outputs + step.target * block.stride + lane, count,
             [a](Index l) { return a[l]; });
      return;
    }
    double* out = in_register(step.target);
    if (step.op == Op::constant) {
      assign(out, count, [value = constants[step.operand[0]]](Index) { return value; });
    } else if (step.op == Op::variable) {
      const Index* index = variables + block.variables + step.operand[0] * block.stride + lane;
      assign(out, count, [index, in = workspace](Index l) { return in[index[l]]; });
    } else if (step.op == Op::parameter) {
      const double* in = parameters + block.parameters + step.operand[0] * block.stride + lane;
      assign(out, count, [in](Index l) { return in[l]; });
    } else {
      const double* a = in_register(step.operand[0]);
      const double* b = in_register(step.operand[1]);
      const double* c = in_register(step.operand[2]);
      visit_operation(step.op,
                      [&](auto f) { assign(out, count, [&](Index l) { return f(a[l], b[l], c[l]); }); });
    }
  }
};

/// One sum's share of a Hessian row: the sum's gradient runs from `first`, and has the row's own variable
/// at `own`.
struct OuterProductRun {
  Index first, own;
  Index curvature;  ///< where the sum's weight is
  Index targets;    ///< where the Hessian positions of the entries from `first` to `own` begin
};

/// Adds Σ d · ∇s ∇sᵀ over the inner sums s to the lower triangle of the Hessian, a row for each index.
struct AddOuterProducts {
  static constexpr Index grain = 512;
  const Index* start;
  const OuterProductRun* runs;
  const Index* targets;
  const double* workspace;
  double* hessian;

  THALWEG_KERNEL void operator()(Index row) const {
    for (Index r = start[row]; r < start[row + 1]; ++r) {
      const OuterProductRun run = runs[r];
      const double* gradient = workspace + run.first;
      const Index* target = targets + run.targets;
      const Index count = run.own - run.first + 1;
      double factor = workspace[run.curvature] * workspace[run.own];
      if (count >= simd_lanes && target[count - 1] - target[0] == count - 1) {
        double* out = hessian + target[0];
        THALWEG_INDEPENDENT
        for (Index k = 0; k < count; ++k) out[k] += factor * gradient[k];
        continue;
      }
      for (Index k = 0; k < count; ++k) {
        hessian[target[k]] += factor * gradient[k];
        THALWEG_KEEP_SCALAR(factor);
      }
    }
  }
};

/// Adds Gᵀ diag(d) G to the Hessian, for `rows` rows of a dense G. Each index has one tile of the result,
/// which is small enough to stay in registers.
struct AddDenseProduct {
  static constexpr Index grain = 4, height = 4, width = 8;
  const double* matrix;  ///< G, by row
  const double* weights;
  Index rows, stride;
  const Index* corners;  ///< each tile's first row and column
  const Index* targets;  ///< for each entry of each tile, its position in the Hessian or −1
  double* hessian;

  THALWEG_KERNEL void operator()(Index tile) const {
    double sums[height][width] = {};
    const double* left = matrix + corners[2 * tile];
    const double* right = matrix + corners[2 * tile + 1];
    for (Index r = 0; r < rows; ++r, left += stride, right += stride) {
      for (Index i = 0; i < height; ++i) {
        const double factor = weights[r] * left[i];
        THALWEG_INDEPENDENT
        for (Index j = 0; j < width; ++j) sums[i][j] += factor * right[j];
      }
    }
    const Index* target = targets + static_cast<std::ptrdiff_t>(tile) * height * width;
    for (Index k = 0; k < height * width; ++k) {
      if (target[k] >= 0) hessian[target[k]] += sums[k / width][k % width];
    }
  }
};

}  // namespace thalweg
