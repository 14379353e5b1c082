#include "kernels/backend/strict/guarded_memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <new>

namespace thalweg {
namespace {

std::size_t page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

std::size_t round_up(std::size_t bytes, std::size_t unit) { return (bytes + unit - 1) / unit * unit; }

/// A process has only a few keys, so all guarded memory shares one. Access through it is set for each thread.
int shared_key() {
  static const int key = pkey_alloc(0, PKEY_DISABLE_ACCESS);
  return key;
}

}  // namespace

GuardedMemory::GuardedMemory(Guard guard) : key_(guard == Guard::fastest ? shared_key() : -1) {}

GuardedMemory::~GuardedMemory() {
  for (const auto& [address, allocation] : allocations_)
    munmap(allocation.mapping, allocation.mapped_bytes + page_size());
}

void* GuardedMemory::allocate(std::size_t bytes) {
  const std::size_t mapped = round_up(bytes, page_size());
  void* mapping = mmap(nullptr, mapped + page_size(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  if (mprotect(mapping, mapped, PROT_READ | PROT_WRITE) != 0) {
    munmap(mapping, mapped + page_size());
    throw std::bad_alloc();
  }
  std::memset(mapping, 0xFF, mapped);
  if (key_ >= 0) {
    pkey_mprotect(mapping, mapped, PROT_READ | PROT_WRITE, key_);
  } else {
    mprotect(mapping, mapped, PROT_NONE);
  }
  std::byte* memory = static_cast<std::byte*>(mapping) + mapped - round_up(bytes, alignof(double));
  allocations_[reinterpret_cast<std::uintptr_t>(memory)] = {static_cast<std::byte*>(mapping), mapped, bytes};
  return memory;
}

void GuardedMemory::release(void* memory) noexcept {
  const auto entry = allocations_.extract(reinterpret_cast<std::uintptr_t>(memory));
  if (entry) munmap(entry.mapped().mapping, entry.mapped().mapped_bytes + page_size());
}

const GuardedMemory::Allocation* GuardedMemory::find(const void* address, std::size_t bytes) const {
  const auto first = reinterpret_cast<std::uintptr_t>(address);
  auto entry = allocations_.upper_bound(first);
  if (entry == allocations_.begin()) return nullptr;
  --entry;
  return first + bytes <= entry->first + entry->second.bytes ? &entry->second : nullptr;
}

void GuardedMemory::set_open(std::span<const void* const> addresses, bool open) const noexcept {
  if (key_ >= 0) {
    pkey_set(key_, open ? 0 : PKEY_DISABLE_ACCESS);
    return;
  }
  for (const void* address : addresses) {
    const Allocation* allocation = find(address, 0);
    if (allocation != nullptr)
      mprotect(allocation->mapping, allocation->mapped_bytes, open ? PROT_READ | PROT_WRITE : PROT_NONE);
  }
}

GuardedMemory::Access::Access(GuardedMemory& memory, std::span<const void* const> addresses)
    : memory_(memory), addresses_(addresses) {
  memory.set_open(addresses, true);
}

GuardedMemory::Access::~Access() { memory_.set_open(addresses_, false); }

}  // namespace thalweg
