// Each mistake that only a GPU would punish must be caught here.

#include <numeric>

#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/barrier_kernels.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;
using Values = std::vector<double>;

class Strict : public ::testing::TestWithParam<GuardedMemory::Guard> {
 protected:
  Strict() { GTEST_FLAG_SET(death_test_style, "threadsafe"); }

  std::unique_ptr<Backend> backend = make_strict_backend(GetParam());
  Vector values{*backend, Values{1, 2, 3, 4}};
};
INSTANTIATE_TEST_SUITE_P(Guards, Strict,
                         ::testing::Values(GuardedMemory::Guard::fastest, GuardedMemory::Guard::pages),
                         [](const auto& test) { return test.index == 0 ? "fastest" : "pages"; });

TEST_P(Strict, HostCodeCannotReadOrWriteDeviceMemory) {
  backend->for_each(4, Fill{values.data(), 7});
  EXPECT_EQ(values.download(), Values(4, 7));
  volatile double* device = values.data();
  EXPECT_DEATH(static_cast<void>(device[0] + 1), "");
  EXPECT_DEATH(device[3] = 0, "");
}

TEST_P(Strict, AKernelCannotRunPastTheEndOfAnArray) {
  EXPECT_DEATH(backend->for_each(5, Fill{values.data(), 0}), "");
}

TEST_P(Strict, AHostArrayHandedToAKernelIsCaught) {
  Values host(4);
  EXPECT_EQ(error_of([&] { backend->for_each(4, Scale{values.data(), 1, host.data()}); }),
            "thalweg::Scale was handed an array that is not on the device");
  EXPECT_THAT(
      error_of([&] { backend->reduce(4, BarrierTerms{{values.data(), host.data()}, values.data()}); }),
      HasSubstr("BarrierTerms"));
  const MatrixBlock on_device{values.data(), 2, 2, 2}, on_host{host.data(), 2, 2, 2};
  EXPECT_THAT(error_of([&] {
                backend->make_dense_operations()->subtract_product(on_device, false, on_device, on_host);
              }),
              HasSubstr("gemm"));
}

TEST_P(Strict, AFreedArrayIsCaught) {
  double* freed = Vector(*backend, 4).data();
  EXPECT_THAT(error_of([&] { backend->for_each(4, Fill{freed, 0}); }), HasSubstr("not on the device"));
}

TEST_P(Strict, ACopyInTheWrongDirectionIsCaught) {
  Values host(5);
  EXPECT_THAT(error_of([&] { backend->copy(host.data(), values.data(), 32, Transfer::to_device); }),
              HasSubstr("wrong direction"));
  EXPECT_THAT(error_of([&] { backend->copy(host.data(), values.data(), 40, Transfer::to_host); }),
              HasSubstr("passes the end"));
}

TEST_P(Strict, AKernelThatReliesOnTheOrderOfItsIndicesGoesWrong) {
  // Each entry takes its right neighbour's value, which works in ascending order only.
  Values ramp(101);
  std::iota(ramp.begin(), ramp.end(), 0);
  Vector shifted(*backend, ramp);
  backend->for_each(100, Scale{shifted.data(), 1, shifted.data() + 1});
  const Values found = shifted.download();
  const auto right =
      std::ranges::count_if(ramp, [&](double i) { return found[static_cast<std::size_t>(i)] == i + 1; });
  EXPECT_GT(right, 10);
  EXPECT_LT(right, 90);
}

TEST_P(Strict, FreshMemoryIsUndefined) {
  EXPECT_FALSE(backend->reduce(3, Norms{Vector(*backend, 3).data()}).finite());
}

TEST_P(Strict, WorkIsCounted) {
  const Activity before = backend->activity();
  Vector other(*backend, 4);
  other.copy_from(values);
  backend->for_each(4, Shift{other.data(), 1});
  backend->reduce_all(Over{4, Dot{values.data(), other.data()}}, Over{4, Norms{other.data()}});
  EXPECT_EQ(other.download(), (Values{2, 3, 4, 5}));
  const Activity done = backend->activity().since(before);
  EXPECT_EQ(done.allocations, 1);
  EXPECT_EQ(done.bytes_allocated, 32);
  EXPECT_EQ(done.launches, 4);
  EXPECT_EQ(done.submissions, 5);
  EXPECT_EQ(done.synchronisations, 2);
  EXPECT_EQ(done.bytes_transferred, 8 + 24 + 32);
}

}  // namespace
}  // namespace thalweg::testing
