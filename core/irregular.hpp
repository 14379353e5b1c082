#pragma once

#include <random>

namespace thalweg {

/// Numbers with no pattern that a model's symmetry could share. They are the same in every run, because
/// solves must repeat.
class IrregularNumbers {
 public:
  /// The first few numbers are small.
  explicit IrregularNumbers(int skipped = 0) { random_.discard(skipped); }

  bool coin() { return random_() % 64 < 32; }
  double between(double least, double most) {
    return least + (most - least) * (static_cast<double>(random_()) / std::minstd_rand::max());
  }

 private:
  std::minstd_rand random_;
};

}  // namespace thalweg
