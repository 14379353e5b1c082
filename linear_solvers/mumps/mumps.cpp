#include "linear_solvers/mumps/mumps.hpp"

#include <dmumps_c.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <new>
#include <vector>

#include "core/errors.hpp"
#include "kernels/backend/blas.hpp"
#include "linear_solvers/ldl/ordering.hpp"
#include "linear_solvers/mumps/ranks.hpp"

namespace thalweg {
namespace {

// Jobs, controls and error codes as the MUMPS 5 users' guide numbers them.
enum class Job : std::int8_t { finish = -2, start = -1, none = 0, analyse = 1, factorize = 2, solve = 3 };

constexpr int general_symmetric = 2;
/// In per cent. MUMPS cannot be interrupted, so its workspace is all that bounds the delays in a singular
/// matrix.
constexpr int most_extra_workspace = 3200;
constexpr double least_threshold = 1e-4;  ///< MUMPS always pivots

bool needs_more_workspace(int code) { return code == -8 || code == -9 || code == -17 || code == -20; }
bool out_of_memory(int code) { return code == -5 || code == -7 || code == -13; }

/// Rank 0's job, on every rank.
Job announce(Ranks& ranks, Job job) {
  ranks.broadcast(&job, sizeof(job));
  return job;
}

/// One rank's part of a job. After a factorization, returns the most entries of the factor that any rank has.
std::int64_t take_part(DMUMPS_STRUC_C& mumps, Job job, Ranks* ranks) {
  if (job == Job::start) {
    const std::optional<int> communicator = ranks != nullptr ? ranks->handle() : solitary_communicator();
    if (!communicator) throw Error("in this build of thalweg, mumps needs MPI to be running");
    mumps = {};
    mumps.sym = general_symmetric;
    mumps.par = 1;
    mumps.comm_fortran = *communicator;
  }
  mumps.job = static_cast<int>(job);
  {
    // It also guards the Fortran modules in which MUMPS keeps state for all instances.
    const std::scoped_lock lock(blas_mutex());
    dmumps_c(&mumps);
  }
  if (job == Job::start) std::fill_n(mumps.icntl, 4, 0);  // no output
  if (job != Job::factorize) return 0;
  const std::int64_t entries = mumps.info[27 - 1];  // if negative, in millions
  const std::int64_t own = entries < 0 ? -1'000'000 * entries : entries;
  return ranks != nullptr ? ranks->largest(own) : own;
}

class Mumps final : public Factorization {
 public:
  explicit Mumps(const FactorizationSettings& settings)
      : ranks_(settings.ranks), expected_factorizations_(settings.expected_factorizations) {
    require_success(run(Job::start));
    icntl(8) = 0;     // the matrix is equilibrated already
    icntl(13) = 1;    // no ScaLAPACK at the root, whose negative pivots would not be counted
    icntl(14) = 100;  // per cent of extra workspace, for delayed pivots
    icntl(24) = 1;    // null pivots are counted and passed over
    cntl(1) = least_threshold;
    cntl(3) = -1e-15;  // a null pivot's row is below this, in absolute terms
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps() override { run(Job::finish); }

  std::string description() const override {
    if (largest_share_ == 0) return "mumps " MUMPS_VERSION;
    return fmt::format("mumps " MUMPS_VERSION " ({} rank{}, at most {} entries of L and {} MB on one)",
                       ranks_ != nullptr ? ranks_->size() : 1, ranks_ != nullptr ? "s" : "", largest_share_,
                       infog(21));
  }

  void analyse(const Sparsity& off_diagonal, std::span<const PivotKind> kinds) override {
    size_ = off_diagonal.rows();
    choose_order(off_diagonal, kinds);
    rows_.clear();
    sources_.clear();
    for (Index i = 0; i < size_; ++i) rows_.push_back(i + 1);
    columns_ = rows_;
    for (Index i = 0; i < size_; ++i) {
      for (Index p = off_diagonal.start[i]; p < off_diagonal.start[i + 1] && off_diagonal.column[p] < i;
           ++p) {
        rows_.push_back(i + 1);
        columns_.push_back(off_diagonal.column[p] + 1);
        sources_.push_back(p);
      }
    }
    values_.resize(rows_.size());
    mumps_.n = size_;
    mumps_.nnz = std::ssize(rows_);
    mumps_.irn = rows_.data();
    mumps_.jcn = columns_.data();
    mumps_.a = values_.data();
    analysed_ = false;
  }

  bool set_pivot_threshold(double threshold) override {
    cntl(1) = std::max(threshold, least_threshold);
    return true;
  }

  bool factorize(const double* off_diagonal, const double* diagonal) override {
    if (size_ == 0) return true;
    std::copy_n(diagonal, size_, values_.begin());
    std::ranges::transform(sources_, values_.begin() + size_, [&](Index p) { return off_diagonal[p]; });
    if (!std::ranges::all_of(values_, [](double value) { return std::isfinite(value); })) return false;
    // MUMPS's analysis pairs up pivots by their values, so it waits for the first matrix.
    if (!analysed_) require_success(run(Job::analyse));
    analysed_ = true;
    int code = run(Job::factorize);
    while (needs_more_workspace(code) && icntl(14) < most_extra_workspace) {
      icntl(14) *= 2;
      code = run(Job::factorize);
    }
    if (out_of_memory(code)) throw std::bad_alloc();
    return code >= 0;
  }

  Inertia inertia() const override {
    if (size_ == 0) return {};
    return {.positive = size_ - infog(12) - infog(28), .negative = infog(12), .zero = infog(28)};
  }

  void solve(const double* rhs, double* solution) override {
    if (size_ == 0) return;
    std::copy_n(rhs, size_, solution);
    mumps_.rhs = solution;
    require_success(run(Job::solve));
  }

 private:
  /// For a large matrix MUMPS would take Scotch, which starts threads of its own and differs from run to run.
  void choose_order(const Sparsity& graph, std::span<const PivotKind> kinds) {
    constexpr int given = 1, quasi_dense_minimum_degree = 6, automatic = 7;
    icntl(7) = size_ <= 10'000 ? automatic : quasi_dense_minimum_degree;
    if (icntl(7) == automatic) return;
    const EliminationTree tree = choose_ordering(graph, kinds, {expected_factorizations_});
    if (tree.ordering != "METIS") return;
    positions_ = inverse_permutation(tree.order);
    for (MUMPS_INT& position : positions_) ++position;
    icntl(7) = given;
    mumps_.perm_in = positions_.data();
  }

  int& icntl(int number) { return mumps_.icntl[number - 1]; }
  double& cntl(int number) { return mumps_.cntl[number - 1]; }
  int infog(int number) const { return mumps_.infog[number - 1]; }

  int run(Job job) {
    if (ranks_ != nullptr) announce(*ranks_, job);
    largest_share_ = std::max(largest_share_, take_part(mumps_, job, ranks_));
    return infog(1);
  }

  void require_success(int code) const {
    if (out_of_memory(code)) throw std::bad_alloc();
    if (code < 0) throw Error(fmt::format("MUMPS failed with INFOG(1) = {}, INFOG(2) = {}", code, infog(2)));
  }

  Ranks* ranks_;
  int expected_factorizations_;
  DMUMPS_STRUC_C mumps_{};
  std::int64_t largest_share_ = 0;
  Index size_ = 0;
  bool analysed_ = false;
  std::vector<MUMPS_INT> rows_, columns_;  ///< the diagonal, then the lower triangle, counted from 1
  std::vector<MUMPS_INT> positions_;       ///< in the pivot order, from 1
  std::vector<Index> sources_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<Factorization> make_mumps(const FactorizationSettings& settings) {
  return std::make_unique<Mumps>(settings);
}

// MUMPS itself tells every rank of an error on any, so rank 0 hears of them all.
void serve_mumps(Ranks& ranks) {
  DMUMPS_STRUC_C mumps{};
  for (Job job{}; (job = announce(ranks, Job::none)) != Job::none;) take_part(mumps, job, &ranks);
}

void dismiss_mumps_servers(Ranks& ranks) { announce(ranks, Job::none); }

}  // namespace thalweg
