#include <mpi.h>

#include <algorithm>
#include <cstdlib>

#include "core/errors.hpp"
#include "linear_solvers/mumps/ranks.hpp"

namespace thalweg {
namespace {

bool mpi_is_running() {
  int started = 0, finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started != 0 && finished == 0;
}

void check_mpi(int code) {
  if (code != MPI_SUCCESS) throw Error("MPI failed with code " + std::to_string(code));
}

class MpiRanks final : public Ranks {
 public:
  explicit MpiRanks(MPI_Comm given) {
    if (given == MPI_COMM_NULL) throw Error("the communicator is MPI_COMM_NULL");
    check_mpi(MPI_Comm_dup(given, &communicator_));
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &size_);
  }
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;
  ~MpiRanks() override { MPI_Comm_free(&communicator_); }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int handle() const override { return MPI_Comm_c2f(communicator_); }

  void broadcast(void* bytes, std::size_t count, int from) override {
    constexpr std::size_t piece = std::size_t{1} << 30;  // counts are ints
    for (std::size_t done = 0; done < count; done += piece)
      check_mpi(MPI_Bcast(static_cast<char*>(bytes) + done, static_cast<int>(std::min(piece, count - done)),
                          MPI_BYTE, from, communicator_));
  }

  std::int64_t largest(std::int64_t own) override {
    std::int64_t result = 0;
    check_mpi(MPI_Allreduce(&own, &result, 1, MPI_INT64_T, MPI_MAX, communicator_));
    return result;
  }

 private:
  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0, size_ = 1;
};

}  // namespace

std::unique_ptr<Ranks> join_ranks(int communicator) {
  if (!mpi_is_running()) throw Error("a communicator is given, but MPI is not running");
  return std::make_unique<MpiRanks>(MPI_Comm_f2c(communicator));
}

std::unique_ptr<Ranks> start_mpi() {
  if (!mpi_is_running()) {
    // Without mpirun, Open MPI would otherwise start a daemon.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // NOLINT(concurrency-mt-unsafe): no thread runs yet
    int provided = 0;
    check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided));
    if (std::atexit([] { MPI_Finalize(); }) != 0) throw Error("cannot arrange for MPI to be finalized");
  }
  auto ranks = std::make_unique<MpiRanks>(MPI_COMM_WORLD);
  return ranks->size() > 1 ? std::move(ranks) : nullptr;
}

std::optional<int> solitary_communicator() {
  if (!mpi_is_running()) return std::nullopt;
  int level = 0, main_thread = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&main_thread);
  if (main_thread == 0 && level != MPI_THREAD_MULTIPLE) return std::nullopt;
  return MPI_Comm_c2f(MPI_COMM_SELF);
}

}  // namespace thalweg
