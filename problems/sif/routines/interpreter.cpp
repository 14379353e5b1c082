#include "problems/sif/routines/interpreter.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>

#include "problems/sif/cards.hpp"
#include "problems/sif/limits.hpp"
#include "problems/sif/routines/machine.hpp"
#include "problems/sif/routines/recording.hpp"

namespace thalweg::sif {

class RecordingMachine final : public Machine {
 public:
  using Machine::Machine;

  double differentiate(Index routine, std::span<const double> variables, std::span<const double> parameters,
                       HostFunction::Derivatives out, std::int64_t steps) {
    const bool recorded = !out.gradient.empty() || !out.hessian.empty();
    recording_.restart(size_of(variables));
    arguments_.clear();
    for (const double x : variables) arguments_.push_back({x, recorded ? size_of(arguments_) : Value::plain});
    for (const double p : parameters) arguments_.push_back({p});
    const Value result = evaluate(routine, arguments_, steps);
    if (!result.is_plain()) recording_.differentiate(result.node, out);
    return result.number;
  }

 private:
  static_assert(Value::plain == Recording::inactive);

  Value combine(const Command& command, Value a, Value b, Value c) override {
    const Op op = command.op;
    if (op == Op::select) return a.number != 0 ? b : c;
    double value = 0;
    visit_operation(op, [&](auto f) { value = f(a.number, b.number, 0); });
    if (op >= Op::less || op == Op::sign || op == Op::truncate) return {value};
    if (recording_.size() >= limits::recorded_operations)
      fail(command.line, "a derivative takes more than the limit of {} operations",
           limits::recorded_operations);
    return {value, recording_.add({op, a.node, b.node, a.number, b.number, value})};
  }

  Recording recording_;
  std::vector<Value> arguments_;
};

/// One machine for each thread that is evaluating.
class RoutineInterpreter::Machines {
 public:
  explicit Machines(std::shared_ptr<const Program> program) : program_(std::move(program)) {}

  std::unique_ptr<RecordingMachine> take() {
    const std::scoped_lock lock(mutex_);
    if (idle_.empty()) return std::make_unique<RecordingMachine>(*program_);
    std::unique_ptr<RecordingMachine> machine = std::move(idle_.back());
    idle_.pop_back();
    return machine;
  }

  /// Also learns how long evaluations take.
  void give_back(std::unique_ptr<RecordingMachine> machine, std::int64_t steps_given) {
    const std::scoped_lock lock(mutex_);
    if (machine->steps_left() < 0) {
      ++runaways_;
    } else {
      longest_ = std::max(longest_, steps_given - machine->steps_left());
    }
    // Without this, an endless loop in each of many elements would hold a solve far beyond its time limit.
    if (runaways_ >= limits::runaways) steps_ = std::min(limits::steps, 10 * longest_);
    idle_.push_back(std::move(machine));
  }

  std::int64_t steps() const { return steps_; }

 private:
  std::shared_ptr<const Program> program_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<RecordingMachine>> idle_;
  std::int64_t runaways_ = 0, longest_ = 1000;
  std::atomic<std::int64_t> steps_ = limits::steps;
};

class RoutineInterpreter::Function final : public HostFunction {
 public:
  Function(std::shared_ptr<Machines> machines, Index routine)
      : machines_(std::move(machines)), routine_(routine) {}

  double evaluate(std::span<const double> variables, std::span<const double> parameters,
                  Derivatives out) const override {
    return attempt(variables, parameters, out).first;
  }

  std::string complaint(std::span<const double> variables,
                        std::span<const double> parameters) const override {
    std::vector<double> gradient(variables.size());
    return attempt(variables, parameters, {gradient, {}}).second;
  }

 private:
  std::pair<double, std::string> attempt(std::span<const double> variables,
                                         std::span<const double> parameters, Derivatives out) const {
    std::pair<double, std::string> result(not_a_number, "");
    std::unique_ptr<RecordingMachine> machine = machines_->take();
    const std::int64_t steps = machines_->steps();
    try {
      result.first = machine->differentiate(routine_, variables, parameters, out, steps);
    } catch (const Fault& fault) {
      result.second = fmt::format("line {}: {}", fault.line, fault.what());
      std::ranges::fill(out.gradient, not_a_number);
      std::ranges::fill(out.hessian, not_a_number);
    }
    machines_->give_back(std::move(machine), steps);
    return result;
  }

  std::shared_ptr<Machines> machines_;
  Index routine_;
};

RoutineInterpreter::RoutineInterpreter(std::shared_ptr<const Program> program)
    : machines_(std::make_shared<Machines>(std::move(program))) {}

std::shared_ptr<const HostFunction> RoutineInterpreter::function(Index routine) const {
  return std::make_shared<Function>(machines_, routine);
}

}  // namespace thalweg::sif
