#include "problems/sif/routines/recording.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/backend/cpu/instruction_set.hpp"

namespace thalweg::sif {
namespace {

/// The derivatives of a lone operation on variables 0 and 1, by the rules that formulas follow.
const DifferentiatedPattern& rule_for(Op op) {
  static const auto rules = [] {
    std::array<DifferentiatedPattern, static_cast<std::size_t>(Op::select)> all;
    for (auto k = static_cast<std::size_t>(Op::negate); k < all.size(); ++k) {
      Pattern lone{"", 2};
      const NodeId a = lone.graph.variable(0), b = lone.graph.variable(1);
      lone.value = lone.graph.apply(static_cast<Op>(k), a, operand_count(static_cast<Op>(k)) == 2 ? b : 0);
      all.at(k) = differentiate(lone);
    }
    return all;
  }();
  return rules.at(static_cast<std::size_t>(op));
}

/// A product in which 0 prevails over ∞, as where a norm is taken of zeros.
double scaled_by(double factor, double value) { return factor == 0 || value == 0 ? 0 : factor * value; }

}  // namespace

void Recording::restart(Index variables) {
  variables_ = variables;
  operations_.assign(variables, {Op::variable, inactive, inactive, 0, 0, 0});
}

Recording::Link Recording::partials(const Operation& operation) {
  const auto& [op, a, b, x, y, value] = operation;
  Link link{a == inactive ? 0 : slot_of_[a], b == inactive ? 0 : slot_of_[b], 0, 0, 0, 0, 0};
  if (op == Op::add || op == Op::subtract) {
    link.by_a = 1;
    link.by_b = op == Op::add ? 1 : -1;
  } else if (op == Op::multiply) {
    link = {link.a, link.b, y, x, 0, 1, 0};
  } else if (op == Op::divide) {
    link = {link.a, link.b, 1 / y, -value / y, 0, -1 / (y * y), 2 * value / (y * y)};
  } else if (op != Op::variable) {
    const DifferentiatedPattern& rule = rule_for(op);
    rule.graph.evaluate(std::array{x, y}, {}, values_);
    for (const auto& [variable, node] : rule.gradient)
      (variable == 0 ? link.by_a : link.by_b) = values_[node];
    for (const auto& [row, column, node] : rule.hessian)
      (row == 0 ? link.aa : (column == 0 ? link.ab : link.bb)) = values_[node];
  }
  // A partial by a constant may be undefined, as by the exponent in (−2)³.
  if (a == inactive) link.by_a = link.aa = link.ab = 0;
  if (b == inactive) link.by_b = link.bb = link.ab = 0;
  return link;
}

void Recording::link_operations(Index result) {
  const Index end = std::max(result + 1, variables_);
  slot_of_.assign(end, 0);
  std::fill_n(slot_of_.begin(), variables_, 1);
  slot_of_[result] = 1;
  for (Index node = result; node >= variables_; --node) {
    if (slot_of_[node] == 0) continue;
    for (const Index operand : {operations_[node].a, operations_[node].b}) {
      if (operand != inactive) slot_of_[operand] = 1;
    }
  }
  links_.assign(1, {});
  for (Index node = 0; node < end; ++node) {
    if (slot_of_[node] == 0) continue;
    slot_of_[node] = size_of(links_);
    links_.push_back(partials(operations_[node]));
  }
}

void Recording::differentiate(Index result, HostFunction::Derivatives out) {
  link_operations(result);
  adjoints_.assign(links_.size(), 0);
  adjoints_[slot_of_[result]] = 1;
  for (Index slot = size_of(links_) - 1; slot > variables_; --slot) {
    Link& link = links_[slot];
    const double adjoint = adjoints_[slot];
    adjoints_[link.a] += scaled_by(adjoint, link.by_a);
    adjoints_[link.b] += scaled_by(adjoint, link.by_b);
    for (double* second : {&link.aa, &link.ab, &link.bb}) *second = scaled_by(adjoint, *second);
  }
  std::copy_n(adjoints_.begin() + 1, out.gradient.size(), out.gradient.begin());
  for (Index first = 0; first < variables_ && !out.hessian.empty(); first += lanes)
    run_with(widest_instruction_set(), [&] { sweep_hessian(first, out.hessian); });
}

void Recording::sweep_hessian(Index first_variable, std::span<double> hessian) {
  const Index slots = size_of(links_), count = std::min(lanes, variables_ - first_variable);
  tangents_.resize(slots);
  std::fill_n(tangents_.begin(), variables_ + 1, Lanes{});
  for (Index k = 0; k < count; ++k) tangents_[1 + first_variable + k][k] = 1;
  for (Index slot = variables_ + 1; slot < slots; ++slot) {
    const Link link = links_[slot];
    const Lanes a = tangents_[link.a], b = tangents_[link.b];
    for (Index k = 0; k < lanes; ++k) tangents_[slot][k] = link.by_a * a[k] + link.by_b * b[k];
  }
  adjoint_tangents_.assign(slots, {});
  for (Index slot = slots - 1; slot > variables_; --slot) {
    const Link link = links_[slot];
    const Lanes a = tangents_[link.a], b = tangents_[link.b], own = adjoint_tangents_[slot];
    for (Index k = 0; k < lanes; ++k)
      adjoint_tangents_[link.a][k] += link.by_a * own[k] + link.aa * a[k] + link.ab * b[k];
    for (Index k = 0; k < lanes; ++k)
      adjoint_tangents_[link.b][k] += link.by_b * own[k] + link.ab * a[k] + link.bb * b[k];
  }
  for (Index k = 0; k < count; ++k) {
    const std::size_t row = first_variable + k;
    for (std::size_t column = 0; column <= row; ++column)
      hessian[row * (row + 1) / 2 + column] = adjoint_tangents_[1 + column][k];
  }
}

}  // namespace thalweg::sif
