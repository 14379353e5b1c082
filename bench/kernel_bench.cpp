// The CPU kernels on arrays far larger than the caches, as fractions of the memory bandwidth measured in the
// same run. Bytes count each array that a kernel must read or write, once.

#include <benchmark/benchmark.h>
#include <functional>

#include "bench/scalable_models.hpp"
#include "core/stopwatch.hpp"
#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/optimality_kernels.hpp"
#include "problems/modelling/model_access.hpp"

namespace thalweg::bench {
namespace {

constexpr Index length = 1 << 24;

/// McCalpin's STREAM triad, in bytes for each second, at its best of several runs.
double measure_bandwidth() {
  std::vector<double> a(length), b(length, 1), c(length, 2);
  double best = 0;
  for (int run = 0; run < 8; ++run) {
    const Stopwatch clock;
    run_with(widest_instruction_set(), [&] {
      for (Index i = 0; i < length; ++i) a[i] = b[i] + 3 * c[i];
    });
    benchmark::DoNotOptimize(a.data());
    benchmark::ClobberMemory();
    best = std::max(best, 3.0 * sizeof(double) * length / clock.seconds());
  }
  return best;
}

template <class T>
double bytes_of(const std::vector<T>& values) {
  return static_cast<double>(values.size() * sizeof(T));
}

/// A term also reads the workspace, which its neighbours mostly have in cache.
double bytes_of(const GatherMap& map) {
  return 3 * bytes_of(map.start) + bytes_of(map.coefficient) + bytes_of(map.first) + bytes_of(map.second);
}

class KernelSuite {
 public:
  KernelSuite() {
    for (const double value : {1.0, 0.5, 0.0, 2.0, 0.1, 0.2, 0.3, 0.0, 0.0})
      arrays_.emplace_back(*backend_, std::vector<double>(length, value));
    benchmark::AddCustomContext("triad, GB/s", std::to_string(bandwidth_ / 1e9));
    add_vector_kernels();
    add_evaluation();
  }

 private:
  void add(const char* name, double bytes, const std::function<void()>& work) const {
    benchmark::RegisterBenchmark(
        name,
        [=, this](benchmark::State& state) {
          for ([[maybe_unused]] const auto run : state) work();
          state.SetBytesProcessed(static_cast<std::int64_t>(bytes) * state.iterations());
          state.counters["of_triad"] =
              benchmark::Counter(bytes / bandwidth_, benchmark::Counter::kIsIterationInvariantRate);
        })
        ->Unit(benchmark::kMillisecond)
        ->UseRealTime();
  }

  template <class Kernel>
  void add_kernel(const char* name, int arrays, Kernel kernel) {
    add(name, 1.0 * arrays * sizeof(double) * length, [=, this] {
      if constexpr (Reduction<Kernel>) {
        benchmark::DoNotOptimize(backend_->reduce(length, kernel));
      } else {
        backend_->for_each(length, kernel);
      }
    });
  }

  void add_vector_kernels() {
    const auto at = [&](int k) { return arrays_[k].data(); };
    const double *v = at(0), *step = at(1), *zl = at(4), *zu = at(5), *gradient = at(6);
    const Box box{at(2), at(3)};
    const Centering centering{step, 0.1, 1};
    add_kernel("Combine", 3, Combine{at(7), 1, v, 2, step});
    add_kernel("Dot", 2, Dot{v, step});
    add_kernel("Advance", 5, Advance{at(7), box, v, step, 0.5});
    add_kernel("BarrierTerms", 3, BarrierTerms{box, v});
    add_kernel("NewtonRhs", 8, NewtonRhs{at(7), box, centering, v, zl, zu, gradient});
    add_kernel("StepToBoundary", 9, StepToBoundary{at(7), at(8), box, centering, v, zl, zu, gradient, step});
    add_kernel("KktResiduals", 6, KktResiduals{box, v, zl, zu, gradient});
  }

  void add_evaluation() {
    const PatternProblem& problem = ModelAccess::problem(model_);
    const EvaluationPlan& plan = problem.plan();
    const std::shared_ptr<Evaluator> evaluator = problem.make_evaluator(*backend_);
    double *x = arrays_[1].data(), *first = arrays_[7].data(), *second = arrays_[8].data();
    // Each stage reads the instances' arguments and x, and each output is written and then gathered.
    const auto tapes = [&](int order) {
      double outputs = 0;
      for (const InstanceBlock& block : plan.elements[order].blocks) {
        for (Index k = block.first_instruction; k < block.end_instruction; ++k)
          outputs += plan.tapes.instructions[k].op == Op::store ? block.instances : 0;
      }
      return bytes_of(plan.tapes.variables) + bytes_of(plan.tapes.parameters) +
             bytes_of(problem.data().x_start) + 2 * sizeof(double) * outputs;
    };
    add("values", tapes(0) + bytes_of(plan.constraints) + bytes_of(plan.objective),
        [=] { evaluator->values(x, first); });
    add("first_derivatives", tapes(1) + bytes_of(plan.gradient) + bytes_of(plan.jacobian),
        [=] { evaluator->first_derivatives(first, second); });
    add("hessian", tapes(2) + bytes_of(plan.hessian),
        [=] { evaluator->hessian(1, x, {first, nullptr, nullptr}); });
    evaluator->values(x, first);
    evaluator_ = evaluator;
  }

  double bandwidth_ = measure_bandwidth();
  std::unique_ptr<Backend> backend_ = make_cpu_backend(1);
  std::vector<Vector> arrays_;
  Model model_ = scalable_model("control", 1'000'000);
  std::shared_ptr<Evaluator> evaluator_;
};

}  // namespace
}  // namespace thalweg::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const thalweg::bench::KernelSuite suite;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::ClearRegisteredBenchmarks();
  benchmark::Shutdown();
  return 0;
}
