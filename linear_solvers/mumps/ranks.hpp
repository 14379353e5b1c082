#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace thalweg {

/// The processes of an MPI communicator, which share the factorizations of one solve. Rank 0 runs the solve,
/// and the others do their part of each job that it announces.
class Ranks {
 public:
  virtual ~Ranks() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// The communicator, as Fortran knows it.
  virtual int handle() const = 0;

  // These are collective.
  virtual void broadcast(void* bytes, std::size_t count, int from = 0) = 0;
  virtual std::int64_t largest(std::int64_t own) = 0;

  /// Gives every rank the contents of one rank's string or vector.
  template <class Container>
  void share(Container& values, int from = 0) {
    std::size_t count = values.size();
    broadcast(&count, sizeof(count), from);
    together([&] { values.resize(count); });
    broadcast(values.data(), count * sizeof(*values.data()), from);
  }

  /// Every rank runs its action. If any throws, so do all: that one its own exception, and the others an
  /// Error that quotes it.
  void together(const std::function<void()>& action);

  /// Rank 0 runs the action, and the others serve its factorizations. Exceptions are as for `together`.
  void lead(const std::function<void()>& action);
};

/// Works on a duplicate of the communicator. Collective. Throws an Error if this build has no MPI, or MPI is
/// not running.
std::unique_ptr<Ranks> join_ranks(int communicator);

/// For a program that owns its process: starts MPI until exit, and joins all its ranks. Null if there is only
/// one, or this build has no MPI.
std::unique_ptr<Ranks> start_mpi();

/// The communicator for a MUMPS that works in this process alone. An MPI build has one only while MPI runs,
/// and may be called from this thread.
std::optional<int> solitary_communicator();

}  // namespace thalweg
