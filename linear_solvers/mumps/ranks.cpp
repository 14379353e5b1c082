#include "linear_solvers/mumps/ranks.hpp"

#include <fmt/core.h>

#include <array>

#include "core/errors.hpp"
#include "linear_solvers/mumps/mumps.hpp"

namespace thalweg {

void Ranks::together(const std::function<void()>& action) {
  std::exception_ptr failure;
  std::array<char, 1024> message{};  // needs no allocation, which may be what failed
  const auto note = [&](std::string_view cause) {
    failure = std::current_exception();
    cause.copy(message.data(), message.size() - 1);
  };
  try {
    action();
  } catch (const std::exception& error) {
    note(error.what());
  } catch (...) {
    note("an exception was thrown");
  }
  const auto failed = static_cast<int>(largest(failure ? rank() : -1));
  if (failed < 0) return;
  broadcast(message.data(), message.size(), failed);
  if (failure) std::rethrow_exception(failure);
  throw Error(fmt::format("on rank {}: {}", failed, message.data()));
}

void Ranks::lead(const std::function<void()>& action) {
  together([&] {
    if constexpr (have_mumps) {
      if (rank() > 0) return serve_mumps(*this);
      try {
        action();
      } catch (...) {
        dismiss_mumps_servers(*this);
        throw;
      }
      dismiss_mumps_servers(*this);
    }
  });
}

#ifndef THALWEG_HAVE_MPI
std::unique_ptr<Ranks> join_ranks(int /*communicator*/) {
  throw Error("this build of thalweg has no MPI support");
}
std::unique_ptr<Ranks> start_mpi() { return nullptr; }

std::optional<int> solitary_communicator() {
  constexpr int use_comm_world = -987654;  // as the MUMPS users' guide has it
  return use_comm_world;
}
#endif

}  // namespace thalweg
