#include "tests/support/nl_text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace thalweg::testing {

std::string NlModel::text() const {
  const std::size_t n = bounds.size(), m = constraints.size();
  std::string text =
      fmt::format("g3_1_1_0 {0}_{1}_1_0_0 {1}_1 0_0 {0}_{0}_{0} 0_0_0_1 0_0_0_0_0 {2}_{0} 0_0 {3}_0_0_0_0 ",
                  n, m, n * m, defined.size());
  if (!more.empty()) text += more + ' ';
  for (std::size_t k = 0; k < defined.size(); ++k)
    text += fmt::format("V{}_1_0 {}_0.5 {} ", n + k, k % n, defined[k]);
  for (std::size_t i = 0; i < m; ++i) text += fmt::format("C{} {} ", i, constraints[i].first);
  text += fmt::format("O0_{} {} {}", maximise ? 1 : 0, objective, m > 0 ? "r " : "");
  for (const auto& constraint : constraints) text += constraint.second + ' ';
  text += fmt::format("b {} k{} ", fmt::join(bounds, " "), n - 1);
  for (std::size_t j = 1; j < n; ++j) text += fmt::format("{} ", j * m);
  for (std::size_t i = 0; i <= m; ++i) {
    text += i < m ? fmt::format("J{}_{} ", i, n) : fmt::format("G0_{} ", n);
    for (std::size_t j = 0; j < n; ++j) text += fmt::format("{}_0 ", j);
  }
  std::ranges::replace(text, ' ', '\n');
  std::ranges::replace(text, '_', ' ');
  std::ranges::replace(text, '~', '_');
  return text;
}

}  // namespace thalweg::testing
