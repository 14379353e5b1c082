#include "problems/patterns/dense_products.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/errors.hpp"
#include "kernels/evaluation_kernels.hpp"

namespace thalweg {
namespace {

constexpr Index tile_height = AddDenseProduct::height, tile_width = AddDenseProduct::width;
/// Shorter sums would be mostly padding.
constexpr Index shortest_dense_sum = tile_width;
/// Dense arithmetic is about this much faster than going through indices.
constexpr double dense_advantage = 8;
/// Less work than this does not repay the launches.
constexpr double least_dense_work = 1e5;

/// With far fewer sums than variables, the factorization does better to keep each sum as a row of its own.
bool pays(const Sparsity& gradients, const DenseProduct& product) {
  const double sums = size_of(product.sums), variables = size_of(product.variables);
  double sparse_work = 0;
  for (const Index sum : product.sums)
    sparse_work += 1.0 * size_of(gradients.row(sum)) * size_of(gradients.row(sum));
  const double dense_work = sums * variables * variables;
  return 2 * sums >= variables && dense_work >= least_dense_work &&
         dense_work <= dense_advantage * sparse_work;
}

void lay_out(const Sparsity& gradients, DenseProduct& product) {
  product.stride = (size_of(product.variables) + tile_width - 1) / tile_width * tile_width;
  product.entries.assign(checked_index(product.sums.size() * product.stride, "entries in a dense product"),
                         -1);
  auto row = product.entries.begin();
  for (const Index sum : product.sums) {
    auto variable = product.variables.begin();
    for (Index p = gradients.start[sum]; p < gradients.start[sum + 1]; ++p) {
      variable = std::find(variable, product.variables.end(), gradients.column[p]);
      row[variable - product.variables.begin()] = p;
    }
    row += product.stride;
  }
}

}  // namespace

std::vector<DenseProduct> find_dense_products(const Sparsity& gradients, const std::vector<bool>& curved,
                                              Index variables) {
  std::vector<Index> candidates;
  for (Index sum = 0; sum < gradients.rows(); ++sum) {
    if (curved[sum] && size_of(gradients.row(sum)) >= shortest_dense_sum) candidates.push_back(sum);
  }
  if (candidates.empty()) return {};

  // Variables that are linked by such sums form a group.
  std::vector<Index> leader(variables);
  std::iota(leader.begin(), leader.end(), 0);
  const auto group_of = [&](Index j) {
    while (leader[j] != j) j = leader[j] = leader[leader[j]];
    return j;
  };
  for (const Index sum : candidates) {
    const Index group = group_of(gradients.row(sum).front());
    for (const Index j : gradients.row(sum)) leader[group_of(j)] = group;
  }
  std::map<Index, DenseProduct> groups;
  for (const Index sum : candidates) groups[group_of(gradients.row(sum).front())].sums.push_back(sum);
  for (Index j = 0; j < variables; ++j) {
    if (const auto found = groups.find(group_of(j)); found != groups.end())
      found->second.variables.push_back(j);
  }

  std::vector<DenseProduct> products;
  for (auto& [group, product] : groups) {
    if (!pays(gradients, product)) continue;
    lay_out(gradients, product);
    products.push_back(std::move(product));
  }
  return products;
}

void aim_at_hessian(const Sparsity& hessian, DenseProduct& product) {
  const std::vector<Index>& variables = product.variables;
  const auto target = [&](Index i, Index j) {
    if (i >= size_of(variables) || j > i) return -1;
    const std::span<const Index> row = hessian.row(variables[i]);
    return hessian.start[variables[i]] +
           static_cast<Index>(std::ranges::lower_bound(row, variables[j]) - row.begin());
  };
  for (Index top = 0; top < size_of(variables); top += tile_height) {
    for (Index left = 0; left < top + tile_height; left += tile_width) {
      product.tile_corners.insert(product.tile_corners.end(), {top, left});
      for (Index k = 0; k < tile_height * tile_width; ++k)
        product.targets.push_back(target(top + k / tile_width, left + k % tile_width));
    }
  }
}

}  // namespace thalweg
