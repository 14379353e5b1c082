// What the C++ that translate_ptx.py writes is made of.

#pragma once

#include <limits>

#include "thread.hpp"

using namespace stand_in;

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using u128 = unsigned __int128;
using s8 = std::int8_t;
using s16 = std::int16_t;
using s32 = std::int32_t;
using s64 = std::int64_t;
using s128 = __int128;
using f32 = float;
using f64 = double;

inline u32 bits(f32 value) { return __builtin_bit_cast(u32, value); }
inline u64 bits(f64 value) { return __builtin_bit_cast(u64, value); }
inline f32 as_f32(u32 value) { return __builtin_bit_cast(f32, value); }
inline f64 as_f64(u64 value) { return __builtin_bit_cast(f64, value); }

#define ACCESSORS(T)                         \
  inline T load_##T(const u8* at) {          \
    T value;                                 \
    __builtin_memcpy(&value, at, sizeof(T)); \
    return value;                            \
  }                                          \
  inline void store_##T(u8* at, T value) { __builtin_memcpy(at, &value, sizeof(T)); }
ACCESSORS(u8)
ACCESSORS(u16)
ACCESSORS(u32)
ACCESSORS(u64)
ACCESSORS(s8)
ACCESSORS(s16)
ACCESSORS(s32)
ACCESSORS(s64)
ACCESSORS(f32)
ACCESSORS(f64)

[[gnu::noinline]] inline u8* in_global(const Thread& thread, u64 address, u32 bytes) {
  if ((address & (bytes - 1)) != 0) thread.scheduler->fault("misaligned address");
  if (!thread.arena.holds(address, bytes)) thread.scheduler->check_elsewhere(thread, address, bytes);
  return reinterpret_cast<u8*>(address);
}

[[gnu::noinline]] inline u8* in_shared(const Thread& thread, u32 offset, u32 bytes) {
  if ((offset & (bytes - 1)) != 0 || u64{offset} + bytes > thread.shared_bytes)
    thread.scheduler->fault("misaligned or illegal address in shared memory");
  return thread.shared + offset;
}

template <class Integer>
Integer saturated(f64 value) {
  using Limits = std::numeric_limits<Integer>;
  if (value != value) return 0;
  return value <= Limits::min() ? Limits::min() : value >= Limits::max() ? Limits::max() : Integer(value);
}

/// The approximate reciprocals have only this half right.
inline f64 upper_word(f64 value) { return as_f64(bits(value) >> 32 << 32); }

inline u64 keeping_carry(u128 total, int width, u64& carry) {
  carry = (total >> width) != 0;
  return static_cast<u64>(total);
}

inline u32 ballot(Thread& thread, u32 vote, u32 mask) {
  const u32* votes = thread.scheduler->exchange(thread, mask, vote);
  u32 all = 0;
  for (int lane = 0; lane < 32; ++lane) all |= (votes[lane] & 1) << lane;
  return all & mask;
}

enum class Shuffle { up, down, bfly, idx };
struct Shuffled {
  u32 value;
  bool valid;
};

[[gnu::noinline]] inline Shuffled shuffle(Thread& thread, Shuffle mode, u32 value, u32 step, u32 limits,
                                          u32 mask) {
  const int lane = thread.index % 32, by = step % 32, segment = limits >> 8 & 31;
  const int edge = (lane & segment) | (limits & 31 & ~segment);
  const int source = mode == Shuffle::up     ? lane - by
                     : mode == Shuffle::down ? lane + by
                     : mode == Shuffle::bfly ? lane ^ by
                                             : (lane & segment) | (by & ~segment);
  const bool valid = mode == Shuffle::up ? source >= edge : source <= edge;
  return {thread.scheduler->exchange(thread, mask, value)[valid ? source : lane], valid};
}
