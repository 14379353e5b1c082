// Run by mpirun. Every rank checks what it gets, and a hang is a failure by the test's time limit.

#include <gtest/gtest.h>
#include <mpi.h>

#include "thalweg/thalweg.hpp"

namespace {

int rank_in(MPI_Comm communicator) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

int last_rank() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size - 1;
}

thalweg::Options shared_by(MPI_Comm communicator) {
  return {.threads = 1, .communicator = MPI_Comm_c2f(communicator)};
}

thalweg::Model pendulum(int steps) {
  return thalweg::Model::read(THALWEG_SOURCE_DIR "/examples/pendulum.sif", {{"N", std::to_string(steps)}});
}

std::string failure_of(const thalweg::Options& options, const thalweg::Callbacks& callbacks = {}) {
  try {
    thalweg::solve(pendulum(20), options, callbacks);
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no error";
}

TEST(Mpi, EveryRankGetsTheOptimumOfRankZerosModel) {
  const thalweg::Result alone = thalweg::solve(pendulum(200), {.threads = 1});
  thalweg::Solver solver(shared_by(MPI_COMM_WORLD));
  const thalweg::Model model = rank_in(MPI_COMM_WORLD) == 0 ? pendulum(200) : thalweg::Model();
  const thalweg::Result result = solver.solve(model);
  EXPECT_EQ(result.status, thalweg::Status::optimal);
  EXPECT_NEAR(result.objective, alone.objective, 1e-7);
  EXPECT_EQ(result.x.size(), alone.x.size());
  EXPECT_NE(result.linear_solver.find("(" + std::to_string(last_rank() + 1) + " rank"), std::string::npos)
      << result.linear_solver;
  EXPECT_EQ(solver.resume(model, {result.x, result.y}).iterations, 0);
}

TEST(Mpi, PartsOfTheWorldSolveDifferentProblems) {
  const int colour = rank_in(MPI_COMM_WORLD) % 2;
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, colour, 0, &part);
  const thalweg::Model model = pendulum(30 + 20 * colour);
  EXPECT_NEAR(thalweg::solve(model, shared_by(part)).objective,
              thalweg::solve(model, {.threads = 1}).objective, 1e-7);
  MPI_Comm_free(&part);
}

TEST(Mpi, AnErrorOnOneRankIsThrownOnAll) {
  thalweg::Options options = shared_by(MPI_COMM_WORLD);
  const auto fail_later = [](const thalweg::Progress& now) {
    return now.iteration < 2 ? true : throw std::logic_error("out of coffee");
  };
  EXPECT_EQ(failure_of(options, {.on_iteration = fail_later}),
            std::string(rank_in(MPI_COMM_WORLD) == 0 ? "" : "on rank 0: ") + "out of coffee");
  EXPECT_EQ(failure_of(options), "no error");
  if (rank_in(MPI_COMM_WORLD) == last_rank()) options.tol = -1;
  EXPECT_NE(failure_of(options).find("option tol cannot be"), std::string::npos);
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  ::testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
}
