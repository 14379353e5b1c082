// The functions that sum, search and sort.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problems/matpower/matlab/functions.hpp"

namespace thalweg::matlab {
namespace {

using List = std::vector<double>;

/// Turns each column of the first argument into a list, or each row if the argument at `dimension` is 2, or
/// if that is missing and there is only one row. The lists must be of one length.
Shared along(const Call& call, std::size_t dimension, const std::function<List(const List&)>& change) {
  const Value& matrix = call.matrix(0);
  const bool named = call.count() > dimension;
  if (!named && matrix.rows == 0 && matrix.columns == 0) {
    const List changed = change({});
    return changed.empty() ? call.arguments[0] : make_vector(changed, true);
  }
  if (named && call.number(dimension) != 1 && call.number(dimension) != 2) call.unsupported_form();
  const bool by_rows = named ? call.number(dimension) == 2 : matrix.rows == 1;
  const Shared lines = by_rows ? call.arguments[0] : transposed(matrix, call.context);
  const Index length = size_of(change(List(lines->columns)));
  const Shared result = make_matrix(lines->rows, length, call.context);
  call.context.spend(8.0 * lines->rows);
  for (Index i = 0; i < lines->rows; ++i) {
    const std::span<const double> line = lines->row(i);
    std::ranges::copy(change({line.begin(), line.end()}), result->entries.begin() + i * length);
  }
  return by_rows ? result : transposed(*result, call.context);
}

double total_of(const List& list) { return std::accumulate(list.begin(), list.end(), 0.0); }
double product_of(const List& list) {
  return std::accumulate(list.begin(), list.end(), 1.0, std::multiplies());
}
double mean_of(const List& list) { return total_of(list) / size_of(list); }
double nonzeros_in(const List& list) {
  return static_cast<double>(size_of(list) - std::ranges::count(list, 0.0));
}
double any_in(const List& list) {
  return std::ranges::any_of(list, [](double x) { return x < 0 || x > 0; }) ? 1 : 0;
}
double all_in(const List& list) { return nonzeros_in(list) == size_of(list) ? 1 : 0; }

Function reducing(double (*reduce)(const List&), Value::Kind kind = Value::Kind::numbers) {
  return {1, 2, [=](const Call& call) {
            const Shared result = along(call, 1, [&](const List& list) { return List{reduce(list)}; });
            result->kind = kind;
            return Values{result};
          }};
}

Values running_sums(const Call& call) {
  return {along(call, 1, [](List list) {
    std::partial_sum(list.begin(), list.end(), list.begin());
    return list;
  })};
}

/// NaN comes last.
bool comes_before(double a, double b) { return a < b || (!std::isnan(a) && std::isnan(b)); }

/// The entries that `choose` picks from each line, and their places from 1.
Values picked(const Call& call, std::size_t dimension, const std::function<List(const List&)>& choose) {
  const auto entries = [&](const List& list) {
    List chosen = choose(list);
    for (double& place : chosen) place = list[static_cast<std::size_t>(place) - 1];
    return chosen;
  };
  return {along(call, dimension, entries), along(call, dimension, choose)};
}

Values extremes(const Call& call) {
  if (call.count() > 1 && call.matrix(1).size() != 0) call.unsupported_form();
  const double sign = call.name == "max" ? -1 : 1;
  return picked(call, 2, [&](const List& list) {
    const auto best =
        std::ranges::min_element(list, comes_before, [&](double entry) { return sign * entry; });
    return list.empty() ? List{} : List{static_cast<double>(best - list.begin() + 1)};
  });
}

void count_sorting(const Value& matrix, const Call& call) {
  call.context.spend(matrix.size() * std::log2(matrix.size() + 1));
}

Values sorted(const Call& call) {
  const bool has_direction = call.value(call.count() - 1).kind == Value::Kind::text;
  const std::string direction = has_direction ? call.text(call.count() - 1) : "ascend";
  if (direction != "ascend" && direction != "descend") call.unsupported_form();
  count_sorting(call.matrix(0), call);
  const Call plain{call.name, call.arguments.first(call.count() - (has_direction ? 1 : 0)), call.results,
                   call.context};
  return picked(plain, 1, [&](const List& list) {
    List order(list.size());
    std::iota(order.begin(), order.end(), 1);
    std::ranges::sort(order, [&](double first, double second) {
      double a = list[static_cast<std::size_t>(first) - 1], b = list[static_cast<std::size_t>(second) - 1];
      if (direction == "descend") std::swap(a, b);
      return comes_before(a, b) || (!comes_before(b, a) && first < second);
    });
    return order;
  });
}

Values places_of_nonzeros(const Call& call) {
  const Value& matrix = call.matrix(0);
  const double most = call.count() > 1 ? call.number(1) : infinity;
  List places, rows, columns;
  for (Index k = 0; k < matrix.size() && size_of(places) < most; ++k) {
    if (matrix[k] == 0) continue;
    const Index column = k / matrix.rows;
    places.push_back(k + 1);
    rows.push_back(k % matrix.rows + 1);
    columns.push_back(column + 1);
  }
  const bool as_row = matrix.rows == 1;
  if (call.results > 1)
    return {make_vector(std::move(rows), as_row), make_vector(std::move(columns), as_row)};
  return {make_vector(std::move(places), as_row)};
}

/// Each distinct entry, with its first place from 1.
std::map<double, double> distinct_entries(const Call& call, std::size_t argument) {
  const Value& matrix = call.matrix(argument);
  count_sorting(matrix, call);
  std::map<double, double> first_places;
  for (Index k = 0; k < matrix.size(); ++k) {
    if (std::isnan(matrix[k])) call.context.unsupported("NaN in a set");
    first_places.try_emplace(matrix[k], k + 1);
  }
  return first_places;
}

Values membership(const Call& call) {
  const Value& sought = call.matrix(0);
  const std::map<double, double> set = distinct_entries(call, 1);
  count_sorting(sought, call);
  const Shared found = make_matrix(sought.rows, sought.columns, call.context, Value::Kind::logical);
  const Shared places = make_matrix(sought.rows, sought.columns, call.context);
  for (Index k = 0; k < sought.size(); ++k) {
    if (const auto member = set.find(sought[k]); member != set.end() && member->first == sought[k]) {
      (*found)[k] = 1;
      (*places)[k] = member->second;
    }
  }
  return {found, places};
}

/// unique, union, intersect and setdiff
Values set_of(const Call& call) {
  std::map<double, double> first = distinct_entries(call, 0), last = distinct_entries(call, call.count() - 1);
  if (call.name == "union") first.insert(last.begin(), last.end());
  List members;
  for (const auto& [entry, place] : first) {
    if (call.name == "union" || last.contains(entry) != (call.name == "setdiff")) members.push_back(entry);
  }
  const bool as_row =
      call.value(0).rows == 1 && (call.name == "setdiff" || call.value(call.count() - 1).rows == 1);
  return {make_vector(std::move(members), as_row)};
}

}  // namespace

Functions searching_functions() {
  return {{"sum", reducing(total_of)},
          {"prod", reducing(product_of)},
          {"mean", reducing(mean_of)},
          {"any", reducing(any_in, Value::Kind::logical)},
          {"all", reducing(all_in, Value::Kind::logical)},
          {"cumsum", {1, 2, running_sums}},
          {"nnz",
           {1, 1, [](const Call& call) { return Values{make_number(nonzeros_in(call.matrix(0).entries))}; }}},
          {"min", {1, 3, extremes}},
          {"max", {1, 3, extremes}},
          {"sort", {1, 3, sorted}},
          {"find", {1, 2, places_of_nonzeros}},
          {"ismember", {2, 2, membership}},
          {"unique", {1, 1, set_of}},
          {"union", {2, 2, set_of}},
          {"intersect", {2, 2, set_of}},
          {"setdiff", {2, 2, set_of}}};
}

}  // namespace thalweg::matlab
