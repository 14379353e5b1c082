// The CUDA module where only the stand-in can show it: its faults, its counts, and its second device. The
// first tests show that the stand-in catches what it is meant to.

#include <dlfcn.h>

#include <thread>

#include "algorithms/device_choice.hpp"
#include "algorithms/solve.hpp"
#include "core/files.hpp"
#include "interfaces/json_formats.hpp"
#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "linear_solvers/cudss/cudss.hpp"
#include "tests/cuda_stand_in/controls.hpp"
#include "tests/support/formula_model.hpp"
#include "tests/support/program.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

class StandIn : public ProgramTest {
 protected:
  void SetUp() override {
    library_ = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL);
    if (library_ == nullptr || dlsym(library_, "stand_in_counts") == nullptr) {
      library_ = nullptr;
      GTEST_SKIP() << "not on the stand-in for CUDA";
    }
  }
  void TearDown() override {
    if (library_ == nullptr) return;
    for (const char* function : failing_) call<void(const char*, int)>("stand_in_fail", function, -1);
    EXPECT_EQ(counts().violations, 0);
  }

  template <class Function, class... Arguments>
  auto call(const char* name, Arguments... arguments) const -> std::invoke_result_t<Function, Arguments...> {
    return reinterpret_cast<Function*>(dlsym(library_, name))(arguments...);
  }
  stand_in::Counts counts() const {
    stand_in::Counts result;
    call<void(stand_in::Counts*)>("stand_in_counts", &result);
    return result;
  }
  void fail(const char* function, int after_calls) {
    failing_.push_back(function);
    call<void(const char*, int)>("stand_in_fail", function, after_calls);
  }

  /// A kernel's fault lasts, so it gets a process of its own.
  static void expect_fault(const std::function<void(Backend&)>& mistake, const char* message) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_DEATH(
        {
          const auto backend = make_cuda_backend();
          if (error_of([&] {
                mistake(*backend);
                backend->wait();
              }) != "no error")
            std::abort();
        },
        message);
  }

  const PatternProblem problem = pendulum("40");

 private:
  void* library_ = nullptr;
  std::vector<const char*> failing_;
};

TEST_F(StandIn, CatchesAHostArray) {
  expect_fault(
      [](Backend& backend) {
        static double on_host = 0;
        backend.for_each(1, Fill{&on_host, 1});
      },
      "illegal address");
}

TEST_F(StandIn, CatchesAnIndexBeyondAnArray) {
  expect_fault([](Backend& backend) { backend.for_each(5, Fill{Vector(backend, 4).data(), 1}); },
               "illegal address");
}

TEST_F(StandIn, CatchesAFreedArray) {
  expect_fault(
      [](Backend& backend) {
        double* freed = Vector(backend, 4).data();
        backend.for_each(4, Fill{freed, 1});
      },
      "illegal address");
}

TEST_F(StandIn, CatchesAnotherDevicesArray) {
  expect_fault(
      [](Backend& backend) {
        const auto other = make_cuda_backend({.device = 1});
        Vector elsewhere(*other, 4);
        backend.reduce(4, Total{elsewhere.data()});
      },
      "illegal address");
}

TEST_F(StandIn, CatchesTheHostReadingADevice) {
  expect_fault(
      [](Backend& backend) {
        const Vector values(backend, 4);
        static_cast<void>(*static_cast<const volatile double*>(values.data()) + 1);
      },
      "");
}

/// Each of 64 threads writes shared memory, and reads its mirror image's entry. Returns how many read right.
std::ptrdiff_t mirror_with(Backend& backend, const std::string& between, const std::string& offset = "0",
                           Index threads = 64) {
  const std::unique_ptr<KernelCompiler> compiler = backend.make_compiler();
  const auto kernels = compiler->load(compiler->compile(
      "extern \"C\" __global__ void __launch_bounds__(64) mirror(char* out) { __shared__ double entries[64];"
      "entries[threadIdx.x] = 1; " +
      between + " ((double*)(out + " + offset + "))[threadIdx.x] = entries[63 - threadIdx.x]; }"));
  Vector out(backend, 65);
  double* const data = out.data();
  kernels->launch(kernels->find("mirror"), 1, threads, static_cast<const void*>(&data), sizeof(data));
  return std::ranges::count(out.download(), 1);
}

TEST_F(StandIn, CatchesAMissingBarrierAMisalignedStoreAndTooManyThreads) {
  const auto backend = make_cuda_backend();
  if (!backend->make_compiler()) GTEST_SKIP() << "this toolkit cannot load compiled kernels";
  EXPECT_EQ(mirror_with(*backend, "__syncthreads();"), 64);
  EXPECT_EQ(mirror_with(*backend, ""), 32);
  expect_fault([](Backend& own) { mirror_with(own, "", "4"); }, "misaligned");
  expect_fault([](Backend& own) { mirror_with(own, "", "0", 65); }, "launch bounds");
}

TEST_F(StandIn, RunsNothingBeforeAWait) {
  const auto backend = make_cuda_backend();
  Vector values(*backend, 4);
  const std::int64_t before = counts().kernels;
  backend->for_each(4, Fill{values.data(), 1});
  backend->submit();
  EXPECT_EQ(counts().kernels, before);
  backend->wait();
  EXPECT_EQ(counts().kernels, before + 1);
}

TEST_F(StandIn, ReceivesWhatTheBackEndCountsAndWhatStrictPredicts) {
  const Options options{.linear_solver = "cusolver"};
  const auto backend = make_cuda_backend();
  const stand_in::Counts before = counts();
  const Result result = solve(*backend, problem, options);
  const stand_in::Counts after = counts();
  ASSERT_EQ(result.status, Status::optimal);
  EXPECT_EQ(after.kernels - before.kernels, backend->activity().launches);
  EXPECT_EQ(after.synchronisations - before.synchronisations, backend->activity().synchronisations);
  const auto submissions = [](const stand_in::Counts& all) {
    return all.single_launches + all.graph_launches + all.copies;
  };
  EXPECT_EQ(submissions(after) - submissions(before), backend->activity().submissions);

  const Result strict = solve(*make_strict_backend(), problem, options);
  const auto per_solve = [](const Result& of) {
    return 1.0 * of.iterating.submissions / of.counts.triangular_solves;
  };
  EXPECT_NEAR(per_solve(result), per_solve(strict), 0.2 * per_solve(strict));
  EXPECT_GT(result.seconds.factorization, 0);
  EXPECT_LT(result.seconds.evaluation + result.seconds.factorization + result.seconds.linear_solves,
            result.seconds.solve);
}

TEST_F(StandIn, ASolverKeepsToItsDeviceOnAnyThreadAndLeavesTheThreadsChoice) {
  const auto current_device = [&] {
    int device = -1;
    call<int(int*)>("cudaGetDevice", &device);
    return device;
  };
  const auto first_is_in_use = [&] {
    int active = 0;
    call<int(int, unsigned*, int*)>("cuDevicePrimaryCtxGetState", 0, nullptr, &active);
    return active != 0;
  };
  const bool was_in_use = first_is_in_use();
  solve(problem, {.device = "cuda:1"});
  EXPECT_EQ(first_is_in_use(), was_in_use);

  call<int(int)>("cudaSetDevice", 0);
  for (const char* linear_solver : {"auto", "cusolver"}) {
    const std::int64_t bytes_before = counts().bytes_in_use;
    auto engine = std::make_unique<Engine>(Options{.linear_solver = linear_solver, .device = "cuda:1"});
    const Result first = engine->solve(problem);
    EXPECT_THAT(first.device, StartsWith("cuda (device 1"));
    EXPECT_EQ(current_device(), 0);
    std::thread([&] {
      EXPECT_EQ(engine->solve(problem).status, Status::optimal);
      engine.reset();
      EXPECT_EQ(current_device(), 0);
    }).join();
    EXPECT_EQ(counts().bytes_in_use, bytes_before);
  }
  EXPECT_EQ(error_of([&] { solve(problem, {.device = "cuda:2"}); }),
            "there is no device cuda:2: CUDA finds 2, numbered from 0");
}

TEST_F(StandIn, TheLibrariesWorkOnTheSecondDevice) {
  EXPECT_EQ(run({"devices", "--check", "--device", "cuda:1"}), 0) << out.str();
  EXPECT_THAT(out.str(), HasSubstr("not a GPU"));
}

TEST_F(StandIn, TheCheckReportsAFailingLibrary) {
  fail("cublasDgemm_v2", 0);
  fail("cusolverDnDsytrf", 0);
  EXPECT_EQ(run({"devices", "--check", "--device", "cuda"}), 1);
  EXPECT_THAT(out.str(), ::testing::ContainsRegex("a wide front +FAILED +[0-9.]+ +cusolverDnDsytrf failed"));
  EXPECT_THAT(out.str(), HasSubstr("1 of 14 checks failed"));
}

TEST_F(StandIn, TheListSaysWhyADeviceIsUnusable) {
  fail("cudaFuncGetAttributes", 0);
  EXPECT_EQ(run({"devices"}), 0);
  EXPECT_THAT(out.str(), HasSubstr("cuda:1    unusable: CUDA cannot run this build on a stand-in"));
}

TEST_F(StandIn, AProductIntoAMisalignedArrayIsLeftToOurKernel) {
  const auto backend = make_cuda_backend();
  const Array<Index> start(*backend, std::vector{0, 1}), column(*backend, std::vector{0});
  Vector values(*backend, std::vector{3.0, 0.0, 0.0});
  const auto product = backend->make_sparse_product({1, 1, 1, start.data(), column.data()});
  EXPECT_FALSE(product->multiply(values.data(), values.data(), values.data() + 1));
  EXPECT_TRUE(product->multiply(values.data(), values.data(), values.data() + 2));
  EXPECT_THAT(values.download(), ElementsAre(3, 0, 9));
}

TEST_F(StandIn, AnyFailingCallMovesAnAutomaticChoiceToTheCpu) {
  for (const char* function :
       {"cudaGraphLaunch", "cudaLaunchKernel", "cudaMallocFromPoolAsync", "cudaMemcpyAsync",
        "cudaEventRecord", "cudaGraphExecKernelNodeSetParams", "cudaGraphInstantiateWithFlags"}) {
    for (const int calls : {0, 1, 7}) {
      Engine engine(BackendChoice{make_cuda_backend(), "", true}, {});
      fail(function, calls);
      const Result result = engine.solve(problem);
      fail(function, -1);
      EXPECT_EQ(result.status, Status::optimal) << function;
      EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("starts again on the CPU"))) << function;
    }
  }
  fail("cudaGraphLaunch", 3);
  EXPECT_THAT(error_of([&] { solve(problem, {.device = "cuda"}); }),
              StartsWith("CUDA cannot launch a graph"));
}

TEST_F(StandIn, ExhaustedMemoryIsNamed) {
  EXPECT_THAT(error_of([] { Vector(*make_cuda_backend(), std::size_t{1} << 31); }),
              StartsWith("the GPU is out of memory: 16384 MiB more are needed"));
}

TEST_F(StandIn, FormulasThatCannotBeLoadedAreInterpreted) {
  if (!make_cuda_backend()->make_compiler()) GTEST_SKIP() << "this toolkit cannot load compiled formulas";
  const Result compiled = solve(problem, {.device = "cuda", .compile_tapes = "on"});
  EXPECT_THAT(compiled.warnings, ElementsAre());
  fail("cudaLibraryLoadData", 0);
  const Result interpreted = solve(problem, {.device = "cuda", .compile_tapes = "on"});
  EXPECT_THAT(interpreted.warnings, ::testing::Contains(HasSubstr("The formulas are interpreted")));
  EXPECT_TRUE(interpreted.x == compiled.x);
}

class StandInCudss : public StandIn {
 protected:
  void SetUp() override {
    StandIn::SetUp();
    if (!has_cudss()) GTEST_SKIP() << "built without cuDSS";
  }
};

TEST_F(StandInCudss, GetsOurOrderForEqualitiesAndDoesAllTheWork) {
  const std::int64_t before = counts().library_calls;
  const Result result = solve(pendulum("8"), {.threads = 2, .device = "cuda"});
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_THAT(result.linear_solver, ::testing::MatchesRegex("cudss .(AMD|METIS|cyclic) order."));
  EXPECT_EQ(counts().library_calls - before,
            1 + result.counts.factorizations + result.counts.triangular_solves);
}

// In the stand-in's own order, each constraint of this problem comes before its variables.
TEST_F(StandInCudss, OrdersByItselfOnlyWithoutEqualities) {
  for (const double upper : {1.0, 2.0}) {
    const PatternProblem small(formula_model({{1}, {1}, {1}}, "(X1 + X2 + X3)**4 + X1**2 + X2**2 + X3**2",
                                             {{"X1 + X2**3", 1, upper}}));
    const std::int64_t before = counts().library_calls;
    const Result result = solve(small, {.linear_solver = "cudss"});
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_EQ(result.linear_solver == "cudss (its own order)", upper > 1);
    // As the inequality becomes active its pivot vanishes, and cusolver takes those matrices.
    EXPECT_EQ(
        counts().library_calls - before == 1 + result.counts.factorizations + result.counts.triangular_solves,
        upper == 1);
  }
}

TEST_F(StandInCudss, HandsOverToCusolverAtAnyFailure) {
  for (const auto& [function, calls] : {std::pair("cudssCreate", 0),
                                        {"cudssConfigSet", 1},
                                        {"cudssDataGet", 4},
                                        {"cudssExecute", 0},
                                        {"cudssExecute", 1},
                                        {"cudssExecute", 2},
                                        {"cudssExecute", 9}}) {
    fail(function, calls);
    const Result result = solve(pendulum("8"), {.linear_solver = "cudss"});
    fail(function, -1);
    EXPECT_EQ(result.status, Status::optimal) << function << calls;
    EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("goes on with cusolver")));
    EXPECT_THAT(result.linear_solver, StartsWith("cusolver"));
  }
}

TEST_F(StandInCudss, AWarningReachesTheResultFileAndACampaign) {
  fail("cudssCreate", 0);
  EXPECT_EQ(
      run({"solve", source_file("examples/hs71.nl"), "--device", "cuda", "--json", path("result.json")}), 0);
  EXPECT_THAT(out.str(), HasSubstr("\nWarning: cuDSS cannot start"));
  EXPECT_THAT(parse_result_summary(read_text_file(path("result.json")), "result.json").message,
              StartsWith("Warning: cuDSS cannot start"));
}

TEST_F(StandInCudss, ZerosFromItsDeterministicModeAreNoticed) {
  const Result plain = solve(problem, {.linear_solver = "cudss"});
  const Result deterministic = solve(problem, {.linear_solver = "cudss", .cudss_deterministic = "on"});
  EXPECT_EQ(plain.counts.fallback_factorizations, 0);
  EXPECT_GT(deterministic.counts.fallback_factorizations, 0);
  EXPECT_EQ(deterministic.status, Status::optimal);
  EXPECT_NEAR(deterministic.objective, plain.objective, 1e-8);
}

}  // namespace
}  // namespace thalweg::testing
