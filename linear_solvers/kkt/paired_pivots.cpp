#include "linear_solvers/kkt/paired_pivots.hpp"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "kernels/backend/array.hpp"
#include "kernels/factor_kernels.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg {
namespace {

/// |t|. It is irrational, so that no model's round numbers make the new pivot cancel.
constexpr double mixing = 0.6180339887498949;

/// out[destination] += weight · in[source], for distinct destinations.
class Additions {
 public:
  struct Lists {
    void add(Index destination, Index source, double weight) {
      destinations.push_back(destination);
      sources.push_back(source);
      weights.push_back(weight);
    }
    std::vector<Index> destinations, sources;
    std::vector<double> weights;
  };

  Additions() = default;
  Additions(Backend& backend, const Lists& lists)
      : destinations_(backend, lists.destinations),
        sources_(backend, lists.sources),
        weights_(backend, lists.weights) {}

  void apply(Backend& backend, double* out, const double* in) const {
    backend.for_each(static_cast<Index>(weights_.size()),
                     AddWeighted{out, destinations_.data(), in, sources_.data(), weights_.data()});
  }
  void apply_transposed(Backend& backend, double* out, const double* in) const {
    backend.for_each(static_cast<Index>(weights_.size()),
                     AddWeighted{out, sources_.data(), in, destinations_.data(), weights_.data()});
  }

 private:
  Array<Index> destinations_, sources_;
  Vector weights_;
};

Index position_of(const Sparsity& graph, Index row, Index column) {
  return graph.start[row] +
         static_cast<Index>(std::ranges::lower_bound(graph.row(row), column) - graph.row(row).begin());
}

/// With e(v) for the partner of v, and t(v) = 0 where there is none,
///
///     K'(v, w) = K(v, w) + t(v) K(e(v), w) + t(w) K(v, e(w)) + t(v) t(w) K(e(v), e(w)).
///
/// Constraints meet only on the diagonal, so the last term is there only for v = w.
class Congruence {
 public:
  Congruence(Backend& backend, const Sparsity& graph, const std::vector<Index>& partner,
             std::span<const double> values)
      : backend_(backend), size_(graph.rows()), diagonal_(backend, size_), vector_(backend, size_) {
    std::vector<double> t(size_, 0);
    std::vector<Index> variable_of(size_, -1);
    Additions::Lists pairs, squares, crosses;
    for (Index v = 0; v < size_; ++v) {
      if (partner[v] < 0) continue;
      const Index p = position_of(graph, v, partner[v]);
      t[v] = std::copysign(mixing, values[p]);
      variable_of[partner[v]] = v;
      pairs.add(v, partner[v], t[v]);
      squares.add(v, partner[v], t[v] * t[v]);
      crosses.add(v, p, 2 * t[v]);
    }
    pairs_ = {backend, pairs};
    squares_ = {backend, squares};
    crosses_ = {backend, crosses};
    plan_off_diagonal(graph, partner, variable_of, t);
    off_diagonal_ = Vector(backend, sparsity_.column.size());
  }

  const Sparsity& sparsity() const { return sparsity_; }

  bool factorize(Factorization& inner, const double* off_diagonal, const double* diagonal) {
    backend_.for_each(sparsity_.entries(),
                      GatherOrZero{off_diagonal_.data(), off_diagonal, own_sources_.data()});
    from_row_partner_.apply(backend_, off_diagonal_.data(), off_diagonal);
    from_column_partner_.apply(backend_, off_diagonal_.data(), off_diagonal);
    within_pairs_.apply(backend_, off_diagonal_.data(), diagonal);
    backend_.for_each(size_, Scale{diagonal_.data(), 1, diagonal});
    crosses_.apply(backend_, diagonal_.data(), off_diagonal);
    squares_.apply(backend_, diagonal_.data(), diagonal);
    return inner.factorize(off_diagonal_.data(), diagonal_.data());
  }

  void solve(Factorization& inner, const double* rhs, double* solution) {
    backend_.for_each(size_, Scale{vector_.data(), 1, rhs});
    pairs_.apply(backend_, vector_.data(), rhs);
    inner.solve(vector_.data(), solution);
    pairs_.apply_transposed(backend_, solution, solution);
  }

 private:
  void plan_off_diagonal(const Sparsity& graph, const std::vector<Index>& partner,
                         const std::vector<Index>& variable_of, const std::vector<double>& t) {
    enum class Term : std::uint8_t { own, row_partner, column_partner };
    std::vector<std::tuple<Index, Term, Index>> terms;  // of one row: the column, and the source
    std::vector<Index> own_sources;
    own_sources.reserve(graph.column.size());
    Additions::Lists by_row, by_column, within;
    for (Index v = 0; v < size_; ++v) {
      terms.clear();
      for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) {
        terms.emplace_back(graph.column[p], Term::own, p);
        const Index w = variable_of[graph.column[p]];
        if (w >= 0 && w != v) terms.emplace_back(w, Term::column_partner, p);
      }
      for (Index e = partner[v], p = e < 0 ? 0 : graph.start[e]; e >= 0 && p < graph.start[e + 1]; ++p) {
        if (graph.column[p] != v) terms.emplace_back(graph.column[p], Term::row_partner, p);
      }
      std::ranges::sort(terms);
      for (const auto& [w, term, source] : terms) {
        if (sparsity_.entries() == sparsity_.start.back() || sparsity_.column.back() != w) {
          sparsity_.column.push_back(w);
          own_sources.push_back(term == Term::own ? source : -1);
        }
        const Index place = sparsity_.entries() - 1;
        if (term == Term::row_partner) by_row.add(place, source, t[v]);
        if (term == Term::column_partner) by_column.add(place, source, t[w]);
        if (partner[v] == w) within.add(place, w, t[v]);
        if (partner[w] == v) within.add(place, v, t[w]);
      }
      sparsity_.end_row();
    }
    own_sources_ = Array<Index>(backend_, own_sources);
    from_row_partner_ = {backend_, by_row};
    from_column_partner_ = {backend_, by_column};
    within_pairs_ = {backend_, within};
  }

  Backend& backend_;
  Index size_;
  Sparsity sparsity_;
  Array<Index> own_sources_;                                         ///< −1 for a new entry
  Additions from_row_partner_, from_column_partner_, within_pairs_;  ///< off the diagonal
  Additions crosses_, squares_;                                      ///< on it
  Additions pairs_;                                                  ///< Tᵀ − I
  Vector off_diagonal_, diagonal_, vector_;
};

class Pairable final : public Factorization {
 public:
  Pairable(Backend& backend, std::unique_ptr<Factorization> inner)
      : backend_(backend), inner_(std::move(inner)) {}

  std::string description() const override { return inner_->description(); }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    graph_ = &off_diagonal;
    kinds_ = kinds;
    may_pair_ = true;
    inner_->analyse(off_diagonal, kinds);
    congruence_.reset();
  }

  // A new analysis costs several factorizations, so there is only one, and only for pivots that are many.
  bool pair_weak_pivots(const double* off_diagonal, const double* diagonal) override {
    constexpr Index rows_for_each_pair = 100;
    const Index least = 1 + graph_->rows() / rows_for_each_pair;
    if (!std::exchange(may_pair_, false)) return false;
    std::vector<double> values = download(backend_, off_diagonal, graph_->entries());
    const PivotPairs pairs =
        match_weak_pivots(*graph_, kinds_, values, download(backend_, diagonal, graph_->rows()));
    const auto count = [](const std::vector<Index>& partners) {
      return std::ranges::count_if(partners, [](Index row) { return row >= 0; });
    };
    if (count(pairs.all) < least) return false;
    inner_->analyse(no_rows_, {});  // frees the old factors before anything new is built
    if (count(pairs.of_weak_variables) > 0)
      congruence_.emplace(backend_, *graph_, pairs.of_weak_variables, values);
    values = std::vector<double>();
    inner_->keep_together(pairs.all);
    inner_->analyse(congruence_ ? congruence_->sparsity() : *graph_, kinds_);
    return true;
  }

  bool set_pivot_threshold(double threshold) override { return inner_->set_pivot_threshold(threshold); }
  void limit_negative_eigenvalues(Index most) override { inner_->limit_negative_eigenvalues(most); }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    return congruence_ ? congruence_->factorize(*inner_, off_diagonal, diagonal)
                       : inner_->factorize(off_diagonal, diagonal);
  }

  Inertia inertia() const override { return inner_->inertia(); }

  void solve(const double* rhs, double* solution) override {
    congruence_ ? congruence_->solve(*inner_, rhs, solution) : inner_->solve(rhs, solution);
  }

 private:
  Backend& backend_;
  const Sparsity* graph_ = nullptr;
  const Sparsity no_rows_;
  std::span<const PivotKind> kinds_;
  bool may_pair_ = false;
  std::optional<Congruence> congruence_;
  std::unique_ptr<Factorization> inner_;  ///< refers to the sparsities above
};

}  // namespace

std::unique_ptr<Factorization> make_pairable(Backend& backend, std::unique_ptr<Factorization> inner) {
  return std::make_unique<Pairable>(backend, std::move(inner));
}

}  // namespace thalweg
