#include "linear_solvers/kkt/paired_pivots.hpp"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "kernels/backend/array.hpp"
#include "kernels/factor_kernels.hpp"
#include "kernels/kkt_kernels.hpp"
#include "kernels/vector_kernels.hpp"
#include "linear_solvers/mixing.hpp"

namespace thalweg {
namespace {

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

/// The sign of each t is that of the pair's own entry, so that the new pivot is positive.
Mixing plan_mixing(const Sparsity& graph, std::vector<Index> partners, std::span<const double> values) {
  Mixing mixing{std::move(partners), std::vector<std::int8_t>(graph.rows(), 0)};
  for (Index v = 0; v < graph.rows(); ++v) {
    const Index e = mixing.partners[v];
    if (e < v) continue;
    mixing.partners[e] = v;
    mixing.sign[v] = values[position_of(graph, v, e)] < 0 ? -1 : 1;
  }
  return mixing;
}

/// Forms K' on the back end, for a factorization that cannot mix by itself.
class Congruence {
 public:
  Congruence(Backend& backend, const Sparsity& graph, const Mixing& mixing)
      : backend_(backend), size_(graph.rows()), diagonal_(backend, size_), vector_(backend, size_) {
    Additions::Lists pairs, squares, crosses;
    for (Index v = 0; v < size_; ++v) {
      if (!mixing.is_mixed(v)) continue;
      const Index e = mixing.partners[v];
      const double t = mixing.t(v);
      pairs.add(v, e, t);
      squares.add(v, e, t * t);
      crosses.add(v, position_of(graph, v, e), 2 * t);
    }
    pairs_ = {backend, pairs};
    squares_ = {backend, squares};
    crosses_ = {backend, crosses};
    plan_off_diagonal(graph, mixing);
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
  void plan_off_diagonal(const Sparsity& graph, const Mixing& mixing) {
    using Term = Mixing::Term;
    std::vector<std::tuple<Index, Term, Index>> terms;  // of one row: the column, and the source
    std::vector<Index> own_sources;
    own_sources.reserve(graph.column.size());
    Additions::Lists by_row, by_column, within;
    for (Index v = 0; v < size_; ++v) {
      terms.clear();
      mixing.for_each_term(graph, v,
                           [&](Index w, Term term, Index source) { terms.emplace_back(w, term, source); });
      std::ranges::sort(terms);
      for (const auto& [w, term, source] : terms) {
        if (sparsity_.entries() == sparsity_.start.back() || sparsity_.column.back() != w) {
          sparsity_.column.push_back(w);
          own_sources.push_back(term == Term::own ? source : -1);
        }
        const Index place = sparsity_.entries() - 1;
        if (term == Term::row_partner) by_row.add(place, source, mixing.t(v));
        if (term == Term::column_partner) by_column.add(place, source, mixing.t(w));
        if (mixing.partners[v] == w) within.add(place, std::max(v, w), mixing.t(std::min(v, w)));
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
    analyse_with(off_diagonal, kinds, {});
  }

  void analyse_with(const Sparsity& off_diagonal, std::span<const PivotKind> kinds,
                    const TypicalValues& values) override {
    graph_ = &off_diagonal;
    kinds_ = kinds;
    may_pair_ = true;
    PivotPairs pairs;
    if (!values.diagonal.empty())
      pairs = match_weak_pivots(*graph_, kinds_, values.off_diagonal, values.diagonal);
    if (!are_many(pairs.of_weak_variables)) pairs = {};
    analyse_in_pairs(std::move(pairs), values.off_diagonal);
  }

  // A new analysis costs several factorizations, so there is only one, and only for pivots that are many.
  bool pair_weak_pivots(const double* off_diagonal, const double* diagonal) override {
    if (!std::exchange(may_pair_, false)) return false;
    std::vector<double> values = download(backend_, off_diagonal, graph_->entries());
    PivotPairs pairs =
        match_weak_pivots(*graph_, kinds_, values, download(backend_, diagonal, graph_->rows()));
    if (!are_many(pairs.all)) return false;
    inner_->analyse(no_rows_, {});  // frees the old factors before anything new is built
    analyse_in_pairs(std::move(pairs), std::move(values));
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
  static std::ptrdiff_t count(const std::vector<Index>& partners) {
    return std::ranges::count_if(partners, [](Index row) { return row >= 0; });
  }
  bool are_many(const std::vector<Index>& partners) const {
    constexpr Index rows_for_each_pair = 100;
    return count(partners) > graph_->rows() / rows_for_each_pair;
  }

  void analyse_in_pairs(PivotPairs pairs, std::vector<double> values) {
    congruence_.reset();
    if (count(pairs.of_weak_variables) > 0) {
      mixing_ = plan_mixing(*graph_, std::move(pairs.of_weak_variables), values);
      if (!inner_->mix(mixing_)) congruence_.emplace(backend_, *graph_, mixing_);
    }
    values = std::vector<double>();
    inner_->keep_together(pairs.all);
    inner_->analyse(congruence_ ? congruence_->sparsity() : *graph_, kinds_);
  }

  Backend& backend_;
  const Sparsity* graph_ = nullptr;
  const Sparsity no_rows_;
  std::span<const PivotKind> kinds_;
  bool may_pair_ = false;
  Mixing mixing_;
  std::optional<Congruence> congruence_;
  std::unique_ptr<Factorization> inner_;  ///< refers to the sparsities above
};

}  // namespace

std::unique_ptr<Factorization> make_pairable(Backend& backend, std::unique_ptr<Factorization> inner) {
  return std::make_unique<Pairable>(backend, std::move(inner));
}

}  // namespace thalweg
