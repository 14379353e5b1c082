#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/sparsity.hpp"

namespace thalweg {

class Backend;
class Ranks;
class SharedPlans;
struct Deadline;
struct Mixing;

/// What a row's pivot is expected to be. A fixed-order factorization orders by it, and takes from it the
/// sign of a pivot that it has to replace.
enum class PivotKind : std::uint8_t {
  positive,
  negative,
  equality,  ///< negative, but with no diagonal entry until a neighbour is eliminated
};

inline double expected_sign(PivotKind kind) { return kind == PivotKind::positive ? 1 : -1; }

/// One solve's part in a batch.
struct Sharing {
  SharedPlans& plans;
  bool reused = false;  ///< whether its last analysis was another solve's work
};

struct FactorizationSettings {
  int threads = 1;
  /// How many matrices are likely to share the analysis, which says how much effort it deserves.
  int expected_factorizations = 15;
  Ranks* ranks = nullptr;              ///< for mumps
  const Deadline* deadline = nullptr;  ///< at which a long factorization may give up
  Sharing* sharing = nullptr;          ///< for the first analysis
  bool repeatable = false;             ///< for cudss, which otherwise may round differently in each run
};

/// The signs of the eigenvalues.
struct Inertia {
  Index positive = 0, negative = 0, zero = 0;
  /// Pivots that were replaced to keep the factors bounded. The signs are those of the perturbed matrix.
  Index perturbed = 0;
};

/// Values on the host, with the sizes that a matrix's entries will typically have.
struct TypicalValues {
  std::vector<double> off_diagonal, diagonal;
};

/// A direct solver for sparse symmetric indefinite systems. The matrix should be equilibrated, since small
/// pivots are recognised by their absolute size. Arrays of values are in the back end's memory.
class Factorization {
 public:
  virtual ~Factorization() = default;

  /// The name, and after `analyse` the ordering and the size of the factors.
  virtual std::string description() const = 0;

  /// A wish for the next analysis: `partners` has a later row for some rows and −1 for the others, and each
  /// such row should be eliminated just before its partner. It must live until that analysis ends.
  virtual void keep_together(std::span<const Index> /*partners*/) {}

  /// Asks the next analysis to apply this congruence to its matrices, and to undo it in their solutions.
  /// Returns false if it cannot. It must outlive that analysis's factors.
  virtual bool mix(const Mixing& /*mixing*/) { return false; }

  /// `off_diagonal` has both triangles. It and `kinds` must outlive the factorization.
  virtual void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) = 0;

  /// The same, for one that can pair weak pivots: it does so at once, if these values have many.
  virtual void analyse_with(const Sparsity& off_diagonal, std::span<const PivotKind> kinds,
                            const TypicalValues& /*values*/) {
    analyse(off_diagonal, kinds);
  }

  /// With a positive threshold u, pivots are chosen so that no entry of L exceeds 1 / u. With 0, which is how
  /// it begins, the order may be fixed. Returns false if this factorization cannot pivot.
  virtual bool set_pivot_threshold(double /*threshold*/) { return false; }

  /// For the matrix factorized last, if many of its pivots are weak: pairs them into 2 × 2 pivots,
  /// and analyses again for this and all later matrices. Returns whether it did.
  virtual bool pair_weak_pivots(const double* /*off_diagonal*/, const double* /*diagonal*/) { return false; }

  /// Lets `factorize` stop once it has found more negative eigenvalues than this. The inertia then says only
  /// that, and the factors are not to be used.
  virtual void limit_negative_eigenvalues(Index /*most*/) {}

  /// Returns false if the factors are unusable. A singular matrix is no failure: see inertia().zero.
  virtual bool factorize(const double* off_diagonal, const double* diagonal) = 0;

  virtual Inertia inertia() const = 0;

  /// Callers refine the solution: it may be that of a slightly different matrix.
  virtual void solve(const double* rhs, double* solution) = 0;
};

bool has_factorization(std::string_view name);

/// The fastest one that works in the back end's own memory.
std::string_view default_factorization(const Backend& backend);

/// Throws an Error if this build has no factorization of that name.
std::unique_ptr<Factorization> make_factorization(std::string_view name, Backend& backend,
                                                  const FactorizationSettings& settings);

}  // namespace thalweg
