#include "tests/cuda_stand_in/machine.hpp"

#include <sys/mman.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace stand_in {
namespace {

constexpr std::uint64_t page = 4096;

std::uint64_t round_up(std::uint64_t value, std::uint64_t unit) { return (value + unit - 1) / unit * unit; }

void* reserve(std::uint64_t bytes) {
  void* memory =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  require(memory != MAP_FAILED, "the stand-in needs address space");
  return memory;
}

void* as_pointer(std::uint64_t address) {
  return reinterpret_cast<void*>(address);  // NOLINT(performance-no-int-to-ptr)
}

/// Negative on a processor without protection keys.
int protection_key() {
  static const int key = pkey_alloc(0, PKEY_DISABLE_ACCESS);
  return key;
}

}  // namespace

Memory::Memory()
    : arena_{reinterpret_cast<std::uint64_t>(reserve(Arena::size)),
             static_cast<std::uint16_t*>(reserve(Arena::size / Arena::granule * sizeof(std::uint16_t)))} {
  if (protection_key() >= 0)
    pkey_mprotect(as_pointer(arena_.base), Arena::size, PROT_READ | PROT_WRITE, protection_key());
  set_open(false);
}

void Memory::set_open(bool open) const {
  if (protection_key() >= 0) {
    pkey_set(protection_key(), open ? 0 : PKEY_DISABLE_ACCESS);
  } else {
    mprotect(as_pointer(arena_.base), Arena::size, open ? PROT_READ | PROT_WRITE : PROT_NONE);
  }
}

void Memory::mark(std::uint64_t offset, std::uint64_t bytes, bool allocated) const {
  for (std::uint64_t done = 0; done < bytes; done += Arena::granule)
    arena_.extents[(offset + done) / Arena::granule] = allocated ? std::min(Arena::granule, bytes - done) : 0;
}

void* Memory::allocate(std::size_t bytes) {
  const std::uint64_t offset = end_;
  if (bytes > capacity - used_ || bytes + page > Arena::size - end_) throw Refusal{cudaErrorMemoryAllocation};
  end_ += round_up(bytes, Arena::granule) + Arena::granule;
  used_ += sizes_[offset] = bytes;
  mark(offset, bytes, true);
  set_open(true);
  std::memset(as_pointer(arena_.base + offset), 0xFF, bytes);
  set_open(false);
  return as_pointer(arena_.base + offset);
}

void Memory::release(void* memory) {
  const auto entry = sizes_.extract(reinterpret_cast<std::uint64_t>(memory) - arena_.base);
  require(!entry.empty(), "only allocated memory is freed, and only once");
  used_ -= entry.mapped();
  mark(entry.key(), entry.mapped(), false);
  const std::uint64_t first = round_up(entry.key(), page), end = (entry.key() + entry.mapped()) / page * page;
  if (first < end) madvise(as_pointer(arena_.base + first), end - first, MADV_DONTNEED);
}

bool Memory::holds(const void* address, std::size_t bytes) const {
  const std::uint64_t offset = reinterpret_cast<std::uint64_t>(address) - arena_.base;
  auto entry = sizes_.upper_bound(offset);
  if (!spans(address) || entry == sizes_.begin()) return false;
  --entry;
  return offset + bytes <= entry->first + entry->second;
}

CUstream_st& Machine::stream(cudaStream_t handle) {
  if (handle == nullptr || handle == cudaStreamLegacy) return legacy_streams[current_device];
  require(streams.contains(handle), "a stream exists while it is used");
  return *handle;
}

void Machine::enqueue(cudaStream_t handle, std::function<void()> work) {
  require(stream(handle).device == current_device, "work goes to a stream of the current device");
  if (broken) throw Refusal{cudaErrorIllegalAddress};
  stream(handle).work.push_back(std::move(work));
}

void Machine::drain(CUstream_st& stream) {
  const int callers = std::exchange(current_device, stream.device);
  memory[stream.device].set_open(true);
  try {
    for (; !broken && !stream.work.empty(); stream.work.pop_front()) stream.work.front()();
  } catch (const Violation& violation) {
    (void)std::fprintf(stderr, "CUDA stand-in: %s\n", violation.what());
    ++counts.violations;
    broken = true;
  }
  memory[stream.device].set_open(false);
  current_device = callers;
  if (broken) throw Refusal{cudaErrorIllegalAddress};
}

void Machine::require_on_device(const void* address, std::size_t bytes, const char* what) const {
  if (bytes > 0 && !memory[current_device].holds(address, bytes))
    throw Violation(std::string(what) + " lies in one allocation of the current device");
}

Machine& machine() {
  // It is never destroyed, since modules unregister at exit.
  static Machine* const one = [] {
    auto* made = new Machine;
    const char* setting =
        std::getenv("THALWEG_STAND_IN_FAIL");  // NOLINT(concurrency-mt-unsafe): nothing sets one
    const std::string text = setting != nullptr ? setting : "";
    if (const std::size_t colon = text.find(':'); colon != std::string::npos)
      made->calls_before_failure[text.substr(0, colon)] = std::stoi(text.substr(colon + 1));
    return made;
  }();
  return *one;
}

Outcome serve(const char* function, const std::function<void()>& body, cudaError_t* refusal) {
  Machine& all = machine();
  const std::scoped_lock lock(all.mutex);
  try {
    if (!all.calls_before_failure.empty()) {
      const auto planned = all.calls_before_failure.find(function);
      if (planned != all.calls_before_failure.end() && planned->second-- <= 0)
        throw Refusal{cudaErrorUnknown};
    }
    body();
    return Outcome::success;
  } catch (const Violation& violation) {
    (void)std::fprintf(stderr, "CUDA stand-in: %s breaks the rule that %s\n", function, violation.what());
    ++all.counts.violations;
    return Outcome::violation;
  } catch (const Refusal& refused) {
    if (refusal != nullptr) *refusal = refused.status;
    return Outcome::refusal;
  }
}

}  // namespace stand_in

void stand_in_counts(stand_in::Counts* counts) {
  stand_in::Machine& all = stand_in::machine();
  const std::scoped_lock lock(all.mutex);
  *counts = all.counts;
  for (const stand_in::Memory& memory : all.memory)
    counts->bytes_in_use += static_cast<std::int64_t>(memory.used());
}

void stand_in_fail(const char* function, int calls) {
  stand_in::Machine& all = stand_in::machine();
  const std::scoped_lock lock(all.mutex);
  all.calls_before_failure[function] = calls;
  if (calls < 0) all.calls_before_failure.erase(function);
}
