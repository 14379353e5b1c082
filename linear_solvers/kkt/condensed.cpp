#include "linear_solvers/kkt/condensed.hpp"

#include <algorithm>
#include <array>

#include "core/errors.hpp"
#include "kernels/factor_kernels.hpp"
#include "kernels/sparse/row_folder.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

Index primal_count(std::span<const PivotKind> kinds) {
  return static_cast<Index>(
      std::ranges::find_if(kinds, [](PivotKind kind) { return kind != PivotKind::positive; }) -
      kinds.begin());
}

double products_in_condensing(const Sparsity& whole, Index n) {
  double products = 0;
  for (Index k = n; k < whole.rows(); ++k) products += 1.0 * size_of(whole.row(k)) * size_of(whole.row(k));
  return products;
}

/// The off-diagonal entries of W − Aᵀ D⁻¹ A, in both triangles.
Sparsity condensed_sparsity(const Sparsity& whole, Index n) {
  Sparsity condensed;
  std::vector<Index> seen_in(n, -1);
  for (Index i = 0; i < n; ++i) {
    seen_in[i] = i;
    const auto include = [&](Index j) {
      if (std::exchange(seen_in[j], i) != i) condensed.column.push_back(j);
    };
    for (const Index k : whole.row(i)) {
      if (k < n) {
        include(k);
      } else {
        std::ranges::for_each(whole.row(k), include);
      }
    }
    std::sort(condensed.column.begin() + condensed.start.back(), condensed.column.end());
    condensed.end_row();
  }
  return condensed;
}

/// The condensed values are the n diagonal entries, then the off-diagonal ones. Each is an entry of W plus
/// products A[first] · A[second] · weight[third].
struct CondensingPlan {
  CondensingPlan(const Sparsity& whole, Index n)
      : sparsity(condensed_sparsity(whole, n)), sources(sparsity.column.size(), -1) {
    std::vector<Index> position(n), entries;
    std::array<std::vector<Index>, 3> unsorted;
    for (Index i = 0; i < n; ++i) {
      position[i] = i;
      for (Index p = sparsity.start[i]; p < sparsity.start[i + 1]; ++p) position[sparsity.column[p]] = n + p;
      for (Index p = whole.start[i]; p < whole.start[i + 1]; ++p) {
        const Index k = whole.column[p];
        if (k < n) sources[position[k] - n] = p;
        for (Index q = whole.start[k]; k >= n && q < whole.start[k + 1]; ++q) {
          entries.push_back(position[whole.column[q]]);
          unsorted[0].push_back(p);
          unsorted[1].push_back(q);
          unsorted[2].push_back(k - n);
        }
      }
    }
    Sparsity by_entry =
        group_by_key(entries, checked_index(n + sparsity.column.size(), "entries in the condensed matrix"));
    start = std::move(by_entry.start);
    for (std::size_t f = 0; f < factors.size(); ++f) {
      for (const Index term : by_entry.column) factors[f].push_back(unsorted[f][term]);
    }
  }

  Sparsity sparsity;
  std::vector<Index> sources;  ///< of each off-diagonal entry in W; −1 for none
  std::vector<Index> start;
  std::array<std::vector<Index>, 3> factors;
};

/// Everything that one analysis puts on the back end.
struct Analysed {
  Analysed(Backend& backend, const Sparsity& whole, Index primal)
      : n(primal),
        m(whole.rows() - n),
        plan(whole, n),
        kinds(n, PivotKind::positive),
        entries(backend, plan.start),
        rows(backend, whole.start, {0, n, n + m}),
        columns(backend, whole.column),
        sources(backend, plan.sources),
        first(backend, plan.factors[0]),
        second(backend, plan.factors[1]),
        third(backend, plan.factors[2]),
        condensed(backend, plan.start.size() - 1),
        whole_values(backend, whole.column.size()),
        weights(backend, m),
        padded(backend, n + m),
        work(backend, n + m) {
    backend.for_each(n, Fill{padded.data(), 0});
  }

  Index n, m;
  CondensingPlan plan;
  std::vector<PivotKind> kinds;
  RowFolder entries, rows;
  Mirror<Index> columns, sources, first, second, third;
  Vector condensed, whole_values;
  Vector weights;  ///< −D⁻¹
  Vector padded;   ///< zero in its primal part, so that a row of the whole matrix multiplies by Aᵀ alone
  Vector work;
};

class Condensed final : public Factorization {
 public:
  Condensed(Backend& backend, std::unique_ptr<Factorization> inner)
      : backend_(backend), inner_(std::move(inner)) {}

  std::string description() const override { return inner_->description() + ", condensed"; }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    constexpr double most_products = 2e8;
    const Index n = primal_count(kinds);
    if (products_in_condensing(off_diagonal, n) > most_products) {
      throw Error(
          "the condensed KKT matrix would be too dense: a constraint has too many variables. Use --kkt "
          "augmented");
    }
    analysed_ = std::make_unique<Analysed>(backend_, off_diagonal, n);
    inner_->analyse(analysed_->plan.sparsity, analysed_->kinds);
  }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    // The two errors, of the replaced diagonal and of rounding in W + Aᵀ A / least, are equal near 1e-8.
    constexpr double least = 1e-9;
    Analysed& a = *analysed_;
    const Index whole_entries = static_cast<Index>(a.whole_values.size());
    backend_.for_each(whole_entries, Scale{a.whole_values.data(), 1, off_diagonal});
    const auto eliminated =
        backend_.reduce_later(a.m, EliminationWeights{a.weights.data(), diagonal + a.n, least});
    double* condensed = a.condensed.data();
    a.entries.fold(
        WeightedProducts{off_diagonal, a.first.data(), a.second.data(), a.weights.data(), a.third.data()},
        condensed);
    backend_.for_each(a.n, Combine{condensed, 1, condensed, 1, diagonal});
    backend_.for_each(a.plan.sparsity.entries(),
                      AddGathered{condensed + a.n, off_diagonal, a.sources.data()});
    if (!inner_->factorize(condensed + a.n, condensed)) return false;

    // Haynsworth: the inertia of the whole is that of D plus that of its Schur complement.
    inertia_ = inner_->inertia();
    inertia_.positive += static_cast<Index>(eliminated->positive);
    inertia_.negative += a.m - static_cast<Index>(eliminated->positive);
    inertia_.perturbed += static_cast<Index>(eliminated->replaced);
    return true;
  }

  Inertia inertia() const override { return inertia_; }

  void solve(const double* rhs, double* solution) override {
    Analysed& a = *analysed_;
    double* work = a.work.data();
    backend_.for_each(a.m, Multiply{a.padded.data() + a.n, 1, a.weights.data(), rhs + a.n});
    a.rows.fold(LinearTerms{a.whole_values.data(), a.columns.data(), a.padded.data()}, work, 0);
    backend_.for_each(a.n, Combine{work, 1, work, 1, rhs});
    inner_->solve(work, solution);
    a.rows.fold(LinearTerms{a.whole_values.data(), a.columns.data(), solution}, work, 1);
    backend_.for_each(a.m, Combine{work + a.n, 1, work + a.n, -1, rhs + a.n});
    backend_.for_each(a.m, Multiply{solution + a.n, 1, a.weights.data(), work + a.n});
  }

 private:
  Backend& backend_;
  std::unique_ptr<Analysed> analysed_;
  std::unique_ptr<Factorization> inner_;
  Inertia inertia_;
};

}  // namespace

std::unique_ptr<Factorization> make_condensed(Backend& backend, std::unique_ptr<Factorization> inner) {
  return std::make_unique<Condensed>(backend, std::move(inner));
}

}  // namespace thalweg
