#pragma once

#include <algorithm>

namespace thalweg {

/// When a KKT matrix is factorized with pivoting. The fixed order is several times faster, and is used until
/// it fails. Pivoting then takes over for a spell of matrices, since the next ones are usually alike. Each
/// failure doubles the spell, up to a limit, so that few factorizations are wasted on the fixed order and it
/// is never out of use for long.
class PivotPolicy {
 public:
  /// With entries of L up to 1,000, the rounding errors stay below the shifts that a singular matrix gets.
  static constexpr double threshold = 1e-3;

  bool pivots() const { return left_ > 0; }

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
};

}  // namespace thalweg
