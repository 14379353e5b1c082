#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace thalweg {

/// Host memory that faults when it is touched, except while an Access to it lives.
class GuardedMemory {
 public:
  enum class Guard : std::uint8_t {
    fastest,  ///< a protection key where the processor has them, which switches in a few cycles
    pages,    ///< mprotect
  };

  explicit GuardedMemory(Guard guard);
  GuardedMemory(const GuardedMemory&) = delete;
  GuardedMemory& operator=(const GuardedMemory&) = delete;
  ~GuardedMemory();

  /// The memory is filled with NaNs, and ends at a page that always faults. Throws std::bad_alloc.
  void* allocate(std::size_t bytes);
  void release(void* memory) noexcept;

  /// Whether one allocation holds these bytes. With none, its end counts too.
  bool holds(const void* address, std::size_t bytes = 0) const { return find(address, bytes) != nullptr; }

  /// Opens the allocations that hold these addresses to the calling thread.
  class Access {
   public:
    Access(GuardedMemory& memory, std::span<const void* const> addresses);
    Access(const Access&) = delete;
    Access& operator=(const Access&) = delete;
    ~Access();

   private:
    GuardedMemory& memory_;
    std::span<const void* const> addresses_;
  };

 private:
  struct Allocation {
    std::byte* mapping;
    std::size_t mapped_bytes;  ///< without the page at the end
    std::size_t bytes;
  };

  const Allocation* find(const void* address, std::size_t bytes) const;
  void set_open(std::span<const void* const> addresses, bool open) const noexcept;

  int key_;  ///< negative if pages are protected one by one
  std::map<std::uintptr_t, Allocation> allocations_;
};

}  // namespace thalweg
