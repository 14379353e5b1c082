#pragma once

#include <future>

#include "kernels/backend/array.hpp"
#include "problems/patterns/evaluation_plan.hpp"

namespace thalweg {

/// Runs a plan's tapes on a back end: as native kernels once a compiler has made them, and otherwise by the
/// interpreter. The two give the same bits, so a solve need not wait for the compiler. The plan must outlive
/// this.
class DeviceTapes {
 public:
  DeviceTapes(Backend& backend, const EvaluationPlan& plan);

  /// Only values have more than one level.
  void run_elements(int order, double* workspace, Index level = 0) { run(stages_[order], level, workspace); }
  void run_outer(int order, double* workspace) { run(stages_[3 + order], 0, workspace); }

 private:
  struct Stage {
    const Tapes::Stage* plan = nullptr;
    Mirror<InstanceBlock> blocks;
    Index workers = 0;
    const void* native = nullptr;
  };

  bool compiling_pays() const;
  void start_compiler();
  void load_kernels();
  void take_compiled_kernels();
  void run(const Stage& stage, Index level, double* workspace);
  template <Index width>
  void interpret(const Stage& stage, std::span<const InstanceBlock> blocks, double work, double* workspace);

  Backend& backend_;
  const Tapes& tapes_;
  Mirror<Instruction> instructions_;
  Mirror<double> constants_;
  Mirror<Index> variables_;
  Mirror<double> parameters_;
  std::array<Stage, 6> stages_;
  Vector registers_;
  int runs_before_compiling_ = -1;  ///< negative for never, or no longer
  std::unique_ptr<KernelCompiler> compiler_;
  std::future<std::string> image_;  ///< its destructor waits for the compiler
  std::unique_ptr<NativeKernels> kernels_;
};

}  // namespace thalweg
