#include "linear_solvers/cudss/cudss.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/errors.hpp"
#include "kernels/backend/array.hpp"
#include "linear_solvers/device_ldl/device_ldl.hpp"
#include "linear_solvers/kkt/pivot_policy.hpp"
#include "linear_solvers/ldl/ordering.hpp"

namespace thalweg {
namespace {

/// The lower triangle of a matrix with its rows in some order, as the library reads it.
struct LowerTriangle {
  LowerTriangle(Backend& backend, const Sparsity& graph, const std::vector<Index>& rows_in_order)
      : order(backend, rows_in_order), rhs(backend, graph.rows()), solution(backend, graph.rows()) {
    const std::vector<Index> places = inverse_permutation(rows_in_order);
    Sparsity lower;
    std::vector<Index> all_sources;
    std::vector<std::pair<Index, Index>> entries;  // of one row: the column, and the source
    for (const Index row : rows_in_order) {
      entries.assign(1, {places[row], row});
      for (Index p = graph.start[row]; p < graph.start[row + 1]; ++p) {
        if (places[graph.column[p]] < places[row])
          entries.emplace_back(places[graph.column[p]], graph.rows() + p);
      }
      std::ranges::sort(entries);
      for (const auto& [column, source] : entries) {
        lower.column.push_back(column);
        all_sources.push_back(source);
      }
      lower.end_row();
    }
    place = Array<Index>(backend, places);
    start = Array<Index>(backend, lower.start);
    columns = Array<Index>(backend, lower.column);
    sources = Array<Index>(backend, all_sources);
    values = Vector(backend, all_sources.size());
    backend.for_each(lower.entries(), Fill{values.data(), 1});
  }

  Array<Index> order, place, start, columns;
  Array<Index> sources;  ///< in the diagonal followed by the off-diagonal entries
  Vector values, rhs, solution;
};

class CsrFactorization final : public Factorization {
 public:
  CsrFactorization(Backend& backend, const FactorizationSettings& settings,
                   std::function<std::unique_ptr<CsrSolver>()> make_solver)
      : backend_(backend), settings_(settings), make_solver_(std::move(make_solver)) {}

  std::string description() const override {
    return failed_ && backup_ ? backup_->description() : fmt::format("cudss ({} order)", ordering_);
  }

  void keep_together(std::span<const Index> partners) override { next_partners_ = partners; }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    graph_ = &off_diagonal;
    kinds_ = kinds;
    size_ = size_of(kinds);
    partners_.assign(next_partners_.begin(), next_partners_.end());
    next_partners_ = {};
    solver_.reset();
    lower_.reset();
    backup_.reset();
    policy_ = {};
    matrix_ = Vector(backend_, checked_index(size_ + off_diagonal.column.size(), "entries in the matrix"));
    if (size_ > 0) attempt([&] { analyse_in_library(); });
    if (failed_) backup();
  }

  bool set_pivot_threshold(double threshold) override {
    threshold_ = threshold;
    return true;
  }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    if (size_ == 0) return true;
    // The copy lets `cusolver` take over even during a solve.
    backend_.for_each(size_, Scale{matrix_.data(), 1, diagonal});
    backend_.for_each(graph_->entries(), Scale{matrix_.data() + size_, 1, off_diagonal});
    policy_.next_matrix();
    in_library_ = false;
    if (threshold_ == 0 && !policy_.pivots()) attempt([&] { in_library_ = factorize_in_library(); });
    return in_library_ || factorize_in_backup();
  }

  Inertia inertia() const override { return inertia_; }

  void solve(const double* rhs, double* solution) override {
    if (size_ == 0) return;
    if (in_library_) {
      backend_.for_each(size_, Gather{lower_->rhs.data(), rhs, lower_->order.data()});
      attempt([&] { solver_->solve(); });
      if (!failed_)
        return backend_.for_each(size_, Gather{solution, lower_->solution.data(), lower_->place.data()});
      in_library_ = false;
      factorize_in_backup();
    }
    backup_->solve(rhs, solution);
  }

 private:
  /// Any order is stable for a quasi-definite matrix, and the library runs best in its own. An equality or a
  /// pair needs ours.
  void analyse_in_library() {
    solver_ = make_solver_();
    const bool ordered = !partners_.empty() || std::ranges::count(kinds_, PivotKind::equality) > 0;
    EliminationTree tree{"its own", std::vector<Index>(size_)};
    std::iota(tree.order.begin(), tree.order.end(), 0);
    if (ordered)
      tree = choose_ordering(*graph_, kinds_, {settings_.expected_factorizations, true, partners_});
    ordering_ = tree.ordering;
    lower_ = std::make_unique<LowerTriangle>(backend_, *graph_, tree.order);
    solver_->analyse({size_, size_of(lower_->values), lower_->start.data(), lower_->columns.data(),
                      lower_->values.data(), lower_->rhs.data(), lower_->solution.data(), ordered});
  }

  bool factorize_in_library() {
    const Index entries = size_of(lower_->values);
    backend_.for_each(entries, Gather{lower_->values.data(), matrix_.data(), lower_->sources.data()});
    if (!backend_.reduce(entries, Norms{lower_->values.data()}).finite()) return false;
    inertia_ = solver_->factorize();
    if (inertia_.perturbed == 0 && inertia_.positive + inertia_.negative == size_) return true;
    policy_.begin_spell();  // the next matrices are usually alike
    return false;
  }

  bool factorize_in_backup() {
    backup().set_pivot_threshold(threshold_);
    const bool usable = backup_->factorize(matrix_.data() + size_, matrix_.data());
    inertia_ = backup_->inertia();
    return usable;
  }

  Factorization& backup() {
    if (!backup_) {
      FactorizationSettings own = settings_;
      own.sharing = nullptr;
      std::unique_ptr<Factorization> made = make_device_ldl(backend_, own);
      made->keep_together(partners_);
      made->analyse(*graph_, kinds_);
      backup_ = std::move(made);
    }
    return *backup_;
  }

  /// If the device itself has failed, `cusolver` will find that too.
  template <class Action>
  void attempt(const Action& action) {
    if (failed_) return;
    try {
      action();
    } catch (const Error& error) {
      failed_ = true;
      solver_.reset();
      lower_.reset();
      backend_.warn(fmt::format("{}. The solve goes on with cusolver", error.what()));
    }
  }

  Backend& backend_;
  FactorizationSettings settings_;
  std::function<std::unique_ptr<CsrSolver>()> make_solver_;
  const Sparsity* graph_ = nullptr;
  std::span<const PivotKind> kinds_;
  std::span<const Index> next_partners_;
  std::vector<Index> partners_;
  Index size_ = 0;
  std::string_view ordering_ = "its own";
  Vector matrix_;
  std::unique_ptr<LowerTriangle> lower_;
  std::unique_ptr<CsrSolver> solver_;  ///< refers to that
  std::unique_ptr<Factorization> backup_;
  PivotPolicy policy_;  ///< only for its spells
  double threshold_ = 0;
  bool failed_ = false, in_library_ = false;
  Inertia inertia_;
};

}  // namespace

std::unique_ptr<Factorization> make_csr_factorization(
    Backend& backend, const FactorizationSettings& settings,
    std::function<std::unique_ptr<CsrSolver>()> make_solver) {
  return std::make_unique<CsrFactorization>(backend, settings, std::move(make_solver));
}

}  // namespace thalweg
