// Times ldl and MUMPS on a KKT system saved from the solve of each file.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "bench/kkt_sample.hpp"
#include "linear_solvers/ldl/ordering.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "problems/read_model.hpp"

namespace thalweg::bench {
namespace {

/// Fronts are wide where the mean entry of L lies in a column of this length or more.
constexpr double wide_column = 100;

void summarise(std::string_view title, const std::vector<double>& ratios) {
  if (ratios.empty()) return;
  double log_sum = 0;
  for (const double ratio : ratios) log_sum += std::log(ratio);
  fmt::print("{}: ldl is {:.2f} times as fast as MUMPS over {} matrices, and {:.2f} at least\n", title,
             std::exp(log_sum / static_cast<double>(ratios.size())), ratios.size(), std::ranges::min(ratios));
}

void run(std::span<char*> files) {
  fmt::print("{:<30}{:>9}{:>8}{:>11}{:>11}{:>9}{:>11}{:>11}\n", "", "rows", "column", "ldl, s", "mumps, s",
             "ratio", "residuals", "");
  std::vector<double> all, wide;
  for (const char* file : files) {
    const std::optional<KktSample> sample =
        save_kkt_system(PatternProblem(read_model(locate_model(file))), 3);
    if (!sample) continue;
    const EliminationTree tree = choose_ordering(sample->sparsity, sample->kinds, {1});
    const double column = tree.operations / std::max(1.0, tree.entries);
    const FactorTiming ours = time_factorization("ldl", *sample, 1),
                       theirs = time_factorization("mumps", *sample, 1);
    const double ratio = theirs.seconds / ours.seconds;
    fmt::print("{:<30}{:9}{:8.0f}{:11.2e}{:11.2e}{:9.2f}{:11.0e}{:11.0e}\n",
               model_stem(file).filename().string(), sample->rhs.size(), column, ours.seconds, theirs.seconds,
               ratio, ours.residual, theirs.residual);
    static_cast<void>(std::fflush(stdout));
    if (!std::isnormal(ratio)) continue;
    all.push_back(ratio);
    if (column >= wide_column) wide.push_back(ratio);
  }
  summarise("wide fronts", wide);
  summarise("all", all);
}

}  // namespace
}  // namespace thalweg::bench

int main(int argc, char** argv) {
  try {
    if (argc < 2 || argv[1][0] == '-')
      throw std::invalid_argument("usage: thalweg-bench-factorization FILE...");
    thalweg::bench::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
  return 0;
}
