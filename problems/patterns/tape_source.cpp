#include "problems/patterns/tape_source.hpp"

#include <fmt/format.h>

#include <iterator>
#include <set>

namespace thalweg {
namespace {

constexpr std::string_view declarations = R"(struct Block {
  int first_instruction, end_instruction, instances, stride, variables, parameters, outputs;
};
struct Arguments {
  const Block* blocks;
  const double* constants;
  const int* variables;
  const double* parameters;
  double* workspace;
};
)";
static_assert(sizeof(InstanceBlock) == 7 * sizeof(int) && sizeof(TapeArguments) == 5 * sizeof(void*));

/// As visit_operation has them.
std::string_view formula_of(Op op) {
  switch (op) {
    case Op::constant: return "in.constants[{0}]";
    case Op::variable: return "in.workspace[in.variables[block.variables + {0} * block.stride + lane]]";
    case Op::parameter: return "in.parameters[block.parameters + {0} * block.stride + lane]";
    case Op::negate: return "-r{0}";
    case Op::abs: return "fabs(r{0})";
    case Op::sign: return "r{0} < 0 ? -1.0 : 1.0";
    case Op::truncate: return "trunc(r{0})";
    case Op::to_single: return "(float)r{0}";
    case Op::sqrt: return "sqrt(r{0})";
    case Op::exp: return "exp(r{0})";
    case Op::log: return "log(r{0})";
    case Op::sin: return "sin(r{0})";
    case Op::cos: return "cos(r{0})";
    case Op::tan: return "tan(r{0})";
    case Op::asin: return "asin(r{0})";
    case Op::acos: return "acos(r{0})";
    case Op::atan: return "atan(r{0})";
    case Op::sinh: return "sinh(r{0})";
    case Op::cosh: return "cosh(r{0})";
    case Op::tanh: return "tanh(r{0})";
    case Op::asinh: return "asinh(r{0})";
    case Op::acosh: return "acosh(r{0})";
    case Op::atanh: return "atanh(r{0})";
    case Op::add: return "r{0} + r{1}";
    case Op::subtract: return "r{0} - r{1}";
    case Op::multiply: return "r{0} * r{1}";
    case Op::divide: return "r{0} / r{1}";
    case Op::power: return "pow(r{0}, r{1})";
    case Op::atan2: return "atan2(r{0}, r{1})";
    case Op::less: return "r{0} < r{1} ? 1.0 : 0.0";
    case Op::less_equal: return "r{0} <= r{1} ? 1.0 : 0.0";
    case Op::equal: return "r{0} == r{1} ? 1.0 : 0.0";
    case Op::select: return "r{0} != 0 ? r{1} : r{2}";
    case Op::store: return "r{0}";
  }
  return {};
}

void write_instruction(std::string& source, const Instruction& step) {
  const auto out = std::back_inserter(source);
  if (step.op == Op::store) {
    fmt::format_to(out, "    in.workspace[block.outputs + {} * block.stride + lane] = ", step.target);
  } else {
    fmt::format_to(out, "    r{} = ", step.target);
  }
  fmt::format_to(out, fmt::runtime(formula_of(step.op)), step.operand[0], step.operand[1], step.operand[2]);
  source += ";\n";
}

}  // namespace

std::string kernel_name(std::size_t stage) { return fmt::format("stage{}", stage); }

std::string tape_source(const Tapes& tapes, std::span<const Tapes::Stage* const> stages) {
  std::string source(declarations);
  const auto out = std::back_inserter(source);
  for (std::size_t number = 0; number < stages.size(); ++number) {
    const Tapes::Stage& stage = *stages[number];
    if (stage.blocks.empty()) continue;
    fmt::format_to(out,
                   "extern \"C\" __global__ void __launch_bounds__({}, 1) {}(const Arguments in) {{\n"
                   "  const Block block = in.blocks[blockIdx.x];\n"
                   "  const int lane = threadIdx.x;\n"
                   "  if (lane >= block.instances) return;\n",
                   instances_per_block, kernel_name(number));
    for (Index r = 0; r < stage.registers; ++r) fmt::format_to(out, "  double r{};\n", r);
    source += "  switch (block.first_instruction) {\n";
    for (std::set<Index> written; const InstanceBlock& block : stage.blocks) {
      if (!written.insert(block.first_instruction).second) continue;
      fmt::format_to(out, "  case {}:\n", block.first_instruction);
      for (Index k = block.first_instruction; k < block.end_instruction; ++k)
        write_instruction(source, tapes.instructions[k]);
      source += "    return;\n";
    }
    source += "  }\n}\n";
  }
  return source;
}

}  // namespace thalweg
