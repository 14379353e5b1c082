#include "linear_solvers/ldl/symmetric_product.hpp"

#include <algorithm>
#include <cstring>
#include <memory>

#include "kernels/kernel.hpp"

// After Goto and van de Geijn (2008): both factors are copied into the order in which a tile of the target,
// held in registers, will read them.

namespace thalweg {
namespace {

constexpr Index deepest_pass = 192;
constexpr Index vectors_per_tile = 3, tallest_tile = 8 * vectors_per_tile;

using TwoLanes = double __attribute__((vector_size(16)));
using FourLanes = double __attribute__((vector_size(32)));
using EightLanes = double __attribute__((vector_size(64)));

/// With AVX-512's 32 registers a tile has 3 × 8 vectors, and with 16 it has 3 × 4.
template <class Lanes>
struct Tiles {
  static constexpr Index lanes = sizeof(Lanes) / sizeof(double);
  static constexpr Index height = vectors_per_tile * lanes, width = lanes == 8 ? 8 : 4;

  template <Index vectors>
  THALWEG_KERNEL static void subtract_tile(Index depth, const double* a, const double* b, DenseBlock target,
                                           Index rows, Index columns, bool overwrite) {
    Lanes sums[width][vectors] = {};
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < rows; i += 8) __builtin_prefetch(target.column(j) + i, 1);
    }
    for (Index k = 0; k < depth; ++k, a += height, b += width) {
      Lanes column[vectors];
#pragma GCC unroll 3
      for (Index v = 0; v < vectors; ++v) std::memcpy(&column[v], a + v * lanes, sizeof(Lanes));
#pragma GCC unroll 8
      for (Index j = 0; j < width; ++j) {
#pragma GCC unroll 3
        for (Index v = 0; v < vectors; ++v) sums[j][v] += column[v] * b[j];
      }
    }
    const bool whole = rows == vectors * lanes && columns == width;
    double spare[width * vectors * lanes];
    const DenseBlock out = whole ? target : DenseBlock{spare, vectors * lanes};
#pragma GCC unroll 8
    for (Index j = 0; j < width; ++j) {
#pragma GCC unroll 3
      for (Index v = 0; v < vectors; ++v) {
        Lanes value = {};
        if (whole && !overwrite) std::memcpy(&value, out.column(j) + v * lanes, sizeof(Lanes));
        value -= sums[j][v];
        std::memcpy(out.column(j) + v * lanes, &value, sizeof(Lanes));
      }
    }
    for (Index j = 0; !whole && j < columns; ++j) {
      double* to = target.column(j);
      const double* from = out.column(j);
      THALWEG_INDEPENDENT
      for (Index i = 0; i < rows; ++i) to[i] = overwrite ? from[i] : to[i] + from[i];
    }
  }

  /// Copies `count` values, times the factor, and pads them with zeros to `size`.
  template <Index size>
  THALWEG_KERNEL static void pack(const double* from, Index count, double factor, double* to) {
    if (count >= size) {
      THALWEG_INDEPENDENT
      for (Index i = 0; i < size; ++i) to[i] = factor * from[i];
      return;
    }
    THALWEG_INDEPENDENT
    for (Index i = 0; i < size; ++i) to[i] = i < count ? factor * from[i] : 0;
  }

  /// Completes the packed L D where D has 2 × 2 blocks: each column of a pair gets a multiple of the other.
  THALWEG_KERNEL static void add_couplings(const SymmetricProduct& product, Index first, Index depth,
                                           Index left, Index right, double* packed) {
    for (Index k = 0; k < depth; ++k) {
      const Index own = first + k;
      const bool second = own > 0 && product.couplings[own - 1] != 0;
      const double coupling = product.couplings[second ? own - 1 : own];
      if (coupling == 0) continue;
      const double* other = product.lower.column(second ? own - 1 : own + 1) + left;
      for (Index j = 0; j < right - left; ++j)
        packed[j / width * width * depth + k * width + j % width] += coupling * other[j];
    }
  }

  THALWEG_KERNEL static void subtract(const SymmetricProduct& product, Index left, Index right, Index top,
                                      Index bottom, double* scratch) {
    for (Index first = 0; first < product.depth; first += deepest_pass) {
      const Index depth = std::min(deepest_pass, product.depth - first);
      const DenseBlock lower = product.lower.from(0, first);
      const bool overwrite = product.overwrite && first == 0;
      double *a = scratch, *b = scratch + height * depth;
      for (Index k = 0; k < depth; ++k) {
        const double pivot = product.pivots.column(first + k)[first + k];
        for (Index j = left; j < right; j += width)
          pack<width>(lower.column(k) + j, right - j, pivot, b + (j - left) * depth + k * width);
      }
      if (product.couplings != nullptr) add_couplings(product, first, depth, left, right, b);
      for (Index i = top; i < bottom; i += height) {
        const Index rows = std::min(height, bottom - i);
        for (Index k = 0; k < depth; ++k) {
          pack<height>(lower.column(k) + i, rows, 1, a + k * height);
          for (Index ahead = 0; ahead < height && i + 2 * height <= bottom; ahead += 8)
            __builtin_prefetch(lower.column(k) + i + height + ahead, 0, 2);
        }
        for (Index j = left; j < std::min(right, i + rows); j += width) {
          // Whole vectors above the diagonal are left out.
          const Index skipped = std::max(0, j - i) / lanes * lanes, kept = rows - skipped,
                      columns = std::min(width, right - j);
          const double* strip = b + (j - left) * depth;
          const DenseBlock tile = product.target.from(i + skipped, j);
          if (kept > 2 * lanes) {
            subtract_tile<3>(depth, a + skipped, strip, tile, kept, columns, overwrite);
          } else if (kept > lanes) {
            subtract_tile<2>(depth, a + skipped, strip, tile, kept, columns, overwrite);
          } else {
            subtract_tile<1>(depth, a + skipped, strip, tile, kept, columns, overwrite);
          }
        }
      }
    }
  }
};

}  // namespace

std::size_t SymmetricProduct::scratch_size(Index depth) {
  return std::size_t{1} * std::min(depth, deepest_pass) * (tallest_tile + widest_strip) +
         8;  // with room to align
}

void SymmetricProduct::subtract([[maybe_unused]] InstructionSet set, Index left, Index right, Index top,
                                Index bottom, double* scratch) const {
  void* aligned = scratch;
  std::size_t room = 128;
  auto* packed = static_cast<double*>(std::align(64, 8, aligned, room));
#ifdef __x86_64__
  if (set == InstructionSet::avx512)
    return compiled_for::avx512(
        [&] { Tiles<EightLanes>::subtract(*this, left, right, top, bottom, packed); });
  if (set == InstructionSet::avx2)
    return compiled_for::avx2([&] { Tiles<FourLanes>::subtract(*this, left, right, top, bottom, packed); });
#endif
  Tiles<TwoLanes>::subtract(*this, left, right, top, bottom, packed);
}

}  // namespace thalweg
