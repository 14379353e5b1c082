#include "problems/patterns/device_tapes.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "kernels/backend/kernel_cache.hpp"
#include "problems/patterns/tape_source.hpp"

namespace thalweg {
namespace {

Index workers_for(const Tapes::Stage& stage, Index blocks, double work, const Backend::Traits& traits) {
  constexpr double work_per_core = 50'000;
  constexpr Index register_budget = 1 << 19;  // 256 MiB
  Index workers = std::min(traits.workers, std::max(1, register_budget / std::max(1, stage.registers)));
  if (traits.simd) workers = static_cast<Index>(std::min<double>(workers, 1 + work / work_per_core));
  return std::min(workers, blocks);
}

}  // namespace

DeviceTapes::DeviceTapes(Backend& backend, const EvaluationPlan& plan)
    : backend_(backend),
      tapes_(plan.tapes),
      instructions_(backend, tapes_.instructions),
      constants_(backend, tapes_.constants),
      variables_(backend, tapes_.variables),
      parameters_(backend, tapes_.parameters) {
  std::size_t registers = 0;
  for (std::size_t k = 0; k < stages_.size(); ++k) {
    const Tapes::Stage& stage = (k < 3 ? plan.elements : plan.outer)[k % 3];
    stages_[k] = {&stage, Mirror<InstanceBlock>(backend, stage.blocks),
                  workers_for(stage, size_of(stage.blocks), stage.work, backend.traits())};
    registers = std::max(registers, static_cast<std::size_t>(stages_[k].workers) * stage.registers);
  }
  registers_ = Vector(backend, registers * instances_per_block);
  // The presolve's evaluator is gone after one point.
  constexpr int runs_of_one_point = 6;
  const Compiling wish = backend.traits().compiling;
  if (wish == Compiling::always && !tapes_.instructions.empty()) runs_before_compiling_ = 0;
  if (wish == Compiling::where_it_pays && compiling_pays()) runs_before_compiling_ = runs_of_one_point;
}

/// The interpreter moves each operand through memory, which takes a GPU some tens of microseconds from this
/// much work on. The compiler's time grows with the instructions, and a solve that ends first has to wait for
/// it.
bool DeviceTapes::compiling_pays() const {
  constexpr double least_work = 2e6;
  constexpr std::size_t most_instructions = 5000;
  double work = 0;
  for (const Stage& stage : stages_) work += stage.plan->work;
  return work >= least_work && tapes_.instructions.size() <= most_instructions;
}

void DeviceTapes::start_compiler() {
  compiler_ = backend_.make_compiler();
  if (!compiler_) return;
  std::array<const Tapes::Stage*, 6> plans{};
  std::ranges::transform(stages_, plans.begin(), &Stage::plan);
  image_ = std::async(std::launch::async, [this, source = tape_source(tapes_, plans)] {
    return compile_with_cache(*compiler_, source, kernel_cache_folder());
  });
}

void DeviceTapes::load_kernels() {
  kernels_ = compiler_->load(image_.get());
  for (std::size_t k = 0; k < stages_.size(); ++k) {
    if (!stages_[k].plan->blocks.empty()) stages_[k].native = kernels_->find(kernel_name(k));
  }
}

template <Index width>
void DeviceTapes::interpret(const Stage& stage, std::span<const InstanceBlock> blocks, double work,
                            double* workspace) {
  const Index workers =
      std::min(stage.workers, workers_for(*stage.plan, size_of(blocks), work, backend_.traits()));
  backend_.note_work(3 * sizeof(double) * work, work);
  backend_.for_each(workers * EvaluateTapes<width>::indices_per_worker,
                    EvaluateTapes<width>{blocks.data(), instructions_.data(), constants_.data(),
                                         variables_.data(), parameters_.data(), workspace, registers_.data(),
                                         size_of(blocks), workers, stage.plan->registers});
}

void DeviceTapes::take_compiled_kernels() {
  try {
    if (std::exchange(runs_before_compiling_, std::max(runs_before_compiling_ - 1, -1)) == 0)
      start_compiler();
    if (image_.valid() && (backend_.traits().compiling == Compiling::always ||
                           image_.wait_for(std::chrono::seconds(0)) == std::future_status::ready))
      load_kernels();
  } catch (const Error& error) {
    backend_.warn(std::string(error.what()) + ". The formulas are interpreted");
  }
}

void DeviceTapes::run(const Stage& stage, Index level, double* workspace) {
  if (level == 0) take_compiled_kernels();
  const std::vector<Index>& levels = stage.plan->levels;
  const std::span blocks(stage.blocks.data() + levels[level], stage.blocks.data() + levels[level + 1]);
  if (blocks.empty()) return;
  const double work = stage.plan->work * size_of(blocks) / levels.back();
  if (stage.native != nullptr) {
    // About a third of the instructions load or store.
    backend_.note_work(sizeof(double) * work / 3, work);
    const TapeArguments arguments{blocks.data(), constants_.data(), variables_.data(), parameters_.data(),
                                  workspace};
    kernels_->launch(stage.native, size_of(blocks), instances_per_block, &arguments, sizeof(arguments));
  } else if (backend_.traits().simd) {
    interpret<simd_lanes>(stage, blocks, work, workspace);
  } else {
    interpret<1>(stage, blocks, work, workspace);
  }
}

}  // namespace thalweg
