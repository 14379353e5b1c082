// What the stand-in and the translated kernels know of each other.

#pragma once

#include <cstdint>

namespace stand_in {

struct Thread;

/// Runs the other threads while one waits.
class Scheduler {
 public:
  /// For the whole block. Returns whether any thread raised its flag.
  virtual bool barrier(Thread& thread, bool flag) = 0;
  /// For the lanes of a warp that are in the mask. Returns what each of the 32 has offered.
  virtual const std::uint32_t* exchange(Thread& thread, std::uint32_t mask, std::uint32_t offered) = 0;
  virtual void pause(Thread& thread) = 0;
  /// Faults unless these bytes, which are not in the device's memory, are within the kernel's reach.
  virtual void check_elsewhere(const Thread& thread, std::uint64_t address, std::uint32_t bytes) = 0;
  [[noreturn]] virtual void fault(const char* cause) = 0;

 protected:
  ~Scheduler() = default;
};

/// A device's memory. For each granule, `extents` has how many of its bytes are allocated.
struct Arena {
  static constexpr std::uint64_t size = std::uint64_t{1} << 35, granule = 256;
  std::uint64_t base;
  std::uint16_t* extents;

  bool holds(std::uint64_t address, std::uint64_t bytes_in_granule) const {
    const std::uint64_t offset = address - base;
    return offset < size && offset % granule + bytes_in_granule <= extents[offset / granule];
  }
};

struct Thread {
  Arena arena;
  Scheduler* scheduler;
  std::uint8_t* shared;
  std::uint32_t shared_bytes, dynamic_shared;  ///< the second is where that part begins
  std::uint32_t index, block_size, block, blocks;
};

struct Kernel {
  struct Parameter {
    std::uint32_t offset, bytes;
  };
  const char* name;
  void (*run)(Thread&, std::uint64_t arguments);
  Parameter parameters[16];
  std::uint32_t parameter_count, parameter_bytes;
  std::uint32_t most_threads, shared_bytes;
  bool cooperative;  ///< its threads wait for each other
  int architecture;
};

struct Range {
  const void* begin;
  std::uint64_t bytes;
};

/// Each list ends with an empty entry.
struct Module {
  const Kernel* kernels;
  const Range* variables;
};

}  // namespace stand_in
