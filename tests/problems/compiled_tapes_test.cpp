// The kernels that NVRTC makes of the tapes, against the interpreter.

#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/patterns/tape_source.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/formula_model.hpp"

namespace thalweg::testing {
namespace {

class CompiledTapes : public OnEachBackend {};
INSTANTIATE_TEST_SUITE_P(Devices, CompiledTapes, ::testing::Values("cuda"),
                         [](const auto& test) { return test.param; });

TEST_P(CompiledTapes, EveryOperationGivesTheInterpretersBitsAndTheHostsValue) {
  const std::unique_ptr<KernelCompiler> compiler = backend().make_compiler();
  if (!compiler) GTEST_SKIP() << "this toolkit cannot load compiled formulas";
  const std::vector<double> arguments{-2.5, -1, -0.3, 0,    1e-300,   0.7,
                                      1,    2,  30.5, 1e22, infinity, not_a_number};
  const Index count = size_of(arguments) * size_of(arguments);
  constexpr int first = static_cast<int>(Op::negate), operations = static_cast<int>(Op::store) - first;

  Tapes tapes{.constants = {0.25}};
  tapes.instructions = {{Op::variable, 0, {0}}, {Op::parameter, 1, {0}}, {Op::constant, 2, {0}}};
  for (int k = 0; k < operations; ++k)
    tapes.instructions.insert(tapes.instructions.end(),
                              {{static_cast<Op>(first + k), 3, {0, 1, 2}}, {Op::store, k, {3}}});
  for (Index i = 0; i < count; ++i) {
    tapes.variables.push_back(i / size_of(arguments));
    tapes.parameters.push_back(arguments[i % size_of(arguments)]);
  }
  Tapes::Stage stage{.registers = 4};
  for (Index i = 0; i < count; i += instances_per_block) {
    stage.blocks.push_back({0, size_of(tapes.instructions), std::min(instances_per_block, count - i), count,
                            i, i, size_of(arguments) + i});
  }

  std::vector<double> start = arguments;
  start.resize(arguments.size() + std::size_t{1} * operations * count);
  const Array<InstanceBlock> blocks(backend(), stage.blocks);
  const Array<Instruction> instructions(backend(), tapes.instructions);
  const Array<Index> variables(backend(), tapes.variables);
  const Vector constants(backend(), tapes.constants), parameters(backend(), tapes.parameters);
  Vector by_interpreter(backend(), start), by_kernel(backend(), start);
  Vector registers(backend(), std::size_t{4} * instances_per_block);
  backend().for_each(instances_per_block,
                     EvaluateTapes<1>{blocks.data(), instructions.data(), constants.data(), variables.data(),
                                      parameters.data(), by_interpreter.data(), registers.data(),
                                      size_of(stage.blocks), 1, 4});
  const auto kernels =
      compiler->load(compiler->compile(tape_source(tapes, std::array{&std::as_const(stage)})));
  const TapeArguments in{blocks.data(), constants.data(), variables.data(), parameters.data(),
                         by_kernel.data()};
  kernels->launch(kernels->find(kernel_name(0)), size_of(stage.blocks), instances_per_block, &in, sizeof(in));

  const std::vector<double> interpreted = by_interpreter.download(), compiled = by_kernel.download();
  for (int k = 0; k < operations; ++k) {
    for (Index i = 0; i < count; ++i) {
      const double a = arguments[tapes.variables[i]], b = tapes.parameters[i];
      double expected = 0;
      visit_operation(static_cast<Op>(first + k), [&](auto f) { expected = f(a, b, 0.25); });
      const std::size_t at = arguments.size() + std::size_t{1} * k * count + i;
      ASSERT_THAT(interpreted[at], ::testing::NanSensitiveDoubleEq(expected))
          << "operation " << first + k << " of " << a << ", " << b;
      ASSERT_TRUE(compiled[at] == interpreted[at] || (std::isnan(compiled[at]) && std::isnan(expected)))
          << first + k;
    }
  }
}

TEST_P(CompiledTapes, AFaultInTheSourceIsAnErrorThatSaysWhere) {
  const std::unique_ptr<KernelCompiler> compiler = backend().make_compiler();
  if (!compiler) GTEST_SKIP() << "this toolkit cannot load compiled formulas";
  EXPECT_THAT(error_of([&] { compiler->compile("\nnonsense"); }), ::testing::HasSubstr("tapes.cu(2)"));
}

TEST(TapeSource, DoesNotDependOnAModelsSize) {
  const auto source_of = [](const PatternProblem& problem) {
    return tape_source(problem.plan().tapes,
                       std::array{&problem.plan().elements[0], &problem.plan().elements[2]});
  };
  EXPECT_EQ(source_of(pendulum("100")), source_of(pendulum("1000")));
  EXPECT_THAT(source_of(pendulum("100")), ::testing::HasSubstr("sin(r"));
}

}  // namespace
}  // namespace thalweg::testing
