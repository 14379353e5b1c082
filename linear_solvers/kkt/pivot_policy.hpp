#pragma once

#include <algorithm>
#include <utility>

namespace thalweg {

/// Which way a KKT matrix is factorized. The fixed order is several times faster than pivoting, and is used
/// until it fails.
///
/// If it has replaced many pivots, the constraints' diagonal is lifted, for as long as that works. This
/// serves dependent constraints, for which no choice of pivots is good.
///
/// Otherwise pivoting takes over for a spell of matrices, since the next ones are usually alike. Each failure
/// doubles the spell, up to a limit, so that few factorizations are wasted on the fixed order and it is never
/// out of use for long.
class PivotPolicy {
 public:
  /// With entries of L up to 1,000, the rounding errors stay below the shifts that a singular matrix gets.
  static constexpr double threshold = 1e-3;
  /// A redundant row's pivot is about its lift δ, and a fixed order leaves an error of 10⁻¹⁶ / δ in it.
  static constexpr double lift = 1e-8;
  /// More replaced pivots than this share of the rows are many.
  static constexpr double many_replaced = 0.01;

  bool pivots() const { return left_ > 0; }
  bool lifts() const { return lifting_; }

  /// Returns false if it has been tried before.
  bool begin_lifting() { return lifting_ = !std::exchange(has_lifted_, true); }
  void end_lifting() { lifting_ = false; }

  /// Returns false if a spell is running already.
  bool begin_spell() {
    if (pivots()) return false;
    left_ = spell_ = std::min(2 * spell_, longest_spell);
    return true;
  }
  /// For when the fault proves to be the matrix's own.
  void end_spell() { left_ = 0; }
  void next_matrix() { left_ = std::max(0, left_ - 1); }

 private:
  static constexpr int longest_spell = 16;

  int spell_ = 1, left_ = 0;
  bool lifting_ = false, has_lifted_ = false;
};

}  // namespace thalweg
