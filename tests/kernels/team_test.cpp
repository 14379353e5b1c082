// Teams, and results that are collected later.

#include "kernels/backend/recordings.hpp"
#include "kernels/backend/task_graph.hpp"
#include "kernels/sparse/sparse_operator.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

class Teams : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Teams);

TEST_P(Teams, FoldRowsOfEveryLengthAndPart) {
  std::vector<Index> start{0};
  for (const Index length : {63, 64, 127, 129, Stretch::most_terms, Stretch::most_terms + 1, 0, 70'001, 2})
    start.push_back(start.back() + length);
  const std::vector<double> values = random_vector(start.back(), 1);
  const std::vector<Index> first(start.back(), 0);
  std::vector<double> sums, largest;
  for (std::size_t row = 0; row + 1 < start.size(); ++row) {
    sums.push_back(0);
    largest.push_back(0);
    for (Index p = start[row]; p < start[row + 1]; ++p) {
      sums.back() += 2 * values[p];
      largest.back() = std::max(largest.back(), std::abs(values[p]));
    }
  }
  const Vector on_device(backend(), values), two(backend(), std::vector{2.0});
  const Array<Index> index(backend(), first);
  Vector out(backend(), sums.size());
  RowFolder rows(backend(), start, {0, 5, 6, size_of(sums)});
  for (const Index part : {2, 0, 1})
    rows.fold(LinearTerms{on_device.data(), index.data(), two.data()}, out.data(), part);
  EXPECT_THAT(out.download(), near(sums, 1e-10));
  for (const Index part : {0, 1, 2}) rows.fold(Magnitudes{on_device.data()}, out.data(), part);
  EXPECT_EQ(out.download(), largest);
}

TEST_P(Teams, ResultsCollectedLaterShareOneWait) {
  Vector values(backend(), std::vector{1.0, 2.0, 3.0});
  const Activity before = backend().activity();
  const auto first = backend().reduce_later(3, Total{values.data()});
  for (int k = 0; k < 100; ++k)
    backend().reduce_later(3, Total{values.data()});  // abandoned, and so no burden
  backend().for_each(3, Shift{values.data(), 1});
  const auto second = backend().reduce_later(3, Total{values.data()});
  EXPECT_EQ(second->value, 9);
  EXPECT_EQ(first->value, 6);
  EXPECT_EQ(backend().activity().since(before).synchronisations, 1);
}

TEST_P(Teams, AnUploadIsDoneWithTheHostsArrayAtOnce) {
  // Together they pass the end of the staging buffer.
  std::vector<double> host(Backend::staging_capacity / sizeof(double) / 3 + 1);
  std::vector<Vector> copies;
  for (int k = 0; k < 5; ++k) {
    std::ranges::fill(host, k);
    copies.emplace_back(backend(), host);
  }
  EXPECT_EQ(backend().activity().synchronisations, backend().traits().queues ? 1 : 5);
  for (int k = 0; k < 5; ++k) EXPECT_TRUE(copies[k].download() == std::vector<double>(host.size(), k));
}

TEST_P(Teams, AReplayedRunTakesNewArgumentsAndSizes) {
  Vector a(backend(), std::vector<double>(600, 0)), b(backend(), std::vector<double>(600, 0));
  for (int round = 1; round <= 5; ++round) {
    backend().for_each(120 * round, Shift{a.data(), 1.0 * round});
    backend().for_each(600, Combine{b.data(), 1, b.data(), 1, a.data()});
    backend().submit();
  }
  const std::vector<double> found = b.download();
  EXPECT_EQ(found[0], 1 + 3 + 6 + 10 + 15);
  EXPECT_EQ(found[400], 4 + 9);
}

TEST_P(Teams, ALargeGroupingKeepsTheOrderWithinEachKey) {
  std::vector<Index> keys;
  for (const double value : random_vector(120'000, 2))
    keys.push_back(static_cast<Index>(40'000 * value * value));
  const Sparsity expected = group_by_key(keys, 50'000);
  const Grouping grouping(backend(), keys, 50'000);
  EXPECT_TRUE(grouping.start == expected.start);
  EXPECT_TRUE(grouping.order.download() == expected.column);
}

TEST(TaskGraph, NumbersTasksByTheLongestChainBeforeThem) {
  TaskList<char> list;
  list.add('a');
  list.after(0);
  list.add('b');
  list.add('c');
  list.after(1);
  list.after(2);
  list.add('d');
  std::string why_not;
  const auto backend = try_backend("baseline", why_not);
  const TaskGraph graph(*backend, list);
  EXPECT_EQ(std::string(graph.tasks(), 4), "acbd");
  EXPECT_EQ(graph.order().level_start, (std::vector{0, 2, 3, 4}));
  EXPECT_EQ(graph.order().predecessors, (Sparsity{{0, 0, 0, 1, 3}, {0, 2, 1}}));
}

TEST(Recordings, ARunIsRecordedWhenItComesAgain) {
  Recordings<int> recordings;
  EXPECT_EQ(recordings.find({1, 2}), nullptr);
  EXPECT_EQ(recordings.find({2, 1}), nullptr);
  ASSERT_NE(recordings.find({1, 2}), nullptr);
  *recordings.find({1, 2}) = 7;
  EXPECT_EQ(*recordings.find({1, 2}), 7);
  EXPECT_EQ(*recordings.find({2, 1}), 0);
}

}  // namespace
}  // namespace thalweg::testing
