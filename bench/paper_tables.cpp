// Prints the iterates of Liu and Sun's Tables 1 to 3 and of Chen and Goldfarb's Tables 5.1 to 5.8 as
// Markdown, each beside the figures that the paper prints.

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "bench/paper_examples.hpp"

namespace thalweg::bench {
namespace {

struct JammingFigures {
  std::vector<double> x, penalty;
};

const std::array<JammingFigures, 3> liu_sun_figures{{
    {{-4, -3.6590, -2.2786, -1.3633, -1.0500, -0.8756, -0.4536, 0.4972, 1.4035, 2.0008, 2.0017},
     {1, 2, 4, 4, 8, 8, 8, 8, 8, 8, 8}},
    {{-4, -3.6590, -1.9746, -1.2442, -1.0251, -1.0004, -1, -1, -1, -1},
     {1, 2, 5.2958, 11.9755, 101.7079, 4.4576e3, 1.1483e6, 7.7089e8, 9.1419e12, 3.0875e17}},
    {{-4, -3.6590, -3.4809, -3.4789, -3.4788, -3.4787, -3.4787},
     {1, 2, 11.9086, 5.4425e3, 3.8388e5, 8.9516e8, 3.3359e13}},
}};

/// The error of each iteration that a table shows.
struct ErrorFigures {
  std::size_t first_iteration;
  std::vector<double> errors;
};

const std::array<ErrorFigures, 8> chen_goldfarb_figures{{
    {11, {2.09e-1, 2.34e-2, 3.47e-4, 3.69e-8, 4.81e-15}},
    {11,
     {3.66, 6.62e-2, 1.12e-3, 5.56e-5, 2.77e-6, 1.38e-7, 6.88e-9, 3.43e-10, 1.71e-11, 8.53e-13, 4.25e-14,
      2.25e-14, 1.19e-14, 7.77e-16}},
    {1, {6.67e-1, 2.29e-2, 6.04e-5, 9.57e-11, 4.43e-17}},
    {1,
     {6.67e-1, 2.29e-2, 2.05e-3, 5.20e-4, 1.32e-4, 3.34e-5, 8.48e-6, 2.15e-6, 5.45e-7, 1.38e-7, 3.51e-8,
      8.89e-9, 2.26e-9, 5.72e-10, 1.45e-10, 3.68e-11, 9.33e-12}},
    {12, {1.34, 3.10e-1, 4.22e-2, 5.19e-3, 1.62e-4, 1.89e-6, 2.51e-9, 1.25e-13}},
    {10, {4.69, 3.55e-1, 2.43e-2, 6.83e-4, 5.97e-6, 2.98e-7, 1.49e-8, 7.46e-10, 3.73e-11}},
    {1, {6.10e-1, 3.72e-2, 2.96e-3, 1.51e-4, 1.85e-6, 2.51e-9, 1.25e-13}},
    {1,
     {6.10e-1, 3.66e-2, 3.00e-3, 5.15e-4, 1.31e-4, 3.31e-5, 8.40e-6, 2.13e-6, 5.40e-7, 1.37e-7, 3.47e-8,
      8.80e-9, 2.23e-9, 5.66e-10, 1.43e-10, 3.64e-11}},
}};

/// Empty where the paper has no figure.
std::string figure(const std::vector<double>& figures, std::size_t first, std::size_t k) {
  return k >= first && k - first < figures.size() ? fmt::format("{:.5g}", figures[k - first]) : "";
}

void print_liu_sun(int table) {
  const JammingFigures& paper = liu_sun_figures[table - 1];
  const std::vector<TraceRow> rows = trace_liu_sun(static_cast<JammingTable>(table));
  fmt::print("\nLiu and Sun, Table {}\n\n| k | x₁ | paper | x₂ | x₃ | infeasibility | ρ | paper | step |\n",
             table);
  fmt::print("|--:|--:|--:|--:|--:|--:|--:|--:|---|\n");
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const TraceRow& row = rows[k];
    const double x = row.v[0], x2 = x * x - 1 - row.residual[0], x3 = x - 2 - row.residual[1];
    fmt::print("| {} | {:.4f} | {} | {:.4g} | {:.4g} | {:.4g} | {:.5g} | {} | {} |\n", k, x,
               figure(paper.x, 0, k), x2, x3, row.infeasibility, row.penalty, figure(paper.penalty, 0, k),
               static_cast<char>(row.kind));
  }
}

/// The order is log(e₂ / e₁) / log(e₁ / e₀) for three errors in a row: 1 for a linear rate, 2 for a quadratic
/// one.
void print_chen_goldfarb(int table) {
  const bool fixed_mu = table <= 4, corrections = table % 2 == 1;
  const int example = (table - 1) % 4 / 2 + 1;
  const ErrorFigures& paper = chen_goldfarb_figures[table - 1];
  const std::vector<TraceRow> rows = trace_chen_goldfarb(example, corrections, fixed_mu);
  const auto error = [&](std::size_t k) { return fixed_mu ? rows[k].barrier_error : rows[k].error; };
  fmt::print("\nChen and Goldfarb, Table 5.{}: Example {}, Algorithm {}\n\n", table, example,
             corrections ? "I" : "II");
  fmt::print("| k | φ | μ | infeasibility | error | paper | order |\n|--:|--:|--:|--:|--:|--:|--:|\n");
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const double order =
        k < 2 ? not_a_number : std::log(error(k) / error(k - 1)) / std::log(error(k - 1) / error(k - 2));
    fmt::print("| {} | {:.3g} | {:.3g} | {:.2e} | {:.2e} | {} | {} |\n", k, rows[k].barrier_function,
               rows[k].mu, rows[k].infeasibility, error(k), figure(paper.errors, paper.first_iteration, k),
               std::isfinite(order) && order > 0 ? fmt::format("{:.1f}", order) : "");
  }
}

}  // namespace
}  // namespace thalweg::bench

int main() {
  for (int table = 1; table <= 3; ++table) thalweg::bench::print_liu_sun(table);
  for (int table = 1; table <= 8; ++table) thalweg::bench::print_chen_goldfarb(table);
}
