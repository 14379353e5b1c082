#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace thalweg {

/// Asks Linux to back the whole 2 MiB pages within fresh memory by huge pages. Touching it then takes one
/// fault in place of 512, and scattered reads miss the address cache less. It is only advice, so a refusal
/// does not matter.
inline void prefer_huge_pages(void* memory, std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (std::align(huge_page, huge_page, memory, bytes) != nullptr)
    madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
}

/// Uninitialised.
template <class T>
std::unique_ptr<T[]> make_large_array(std::size_t count) {
  auto array = std::make_unique_for_overwrite<T[]>(count);
  prefer_huge_pages(array.get(), count * sizeof(T));
  return array;
}

}  // namespace thalweg
