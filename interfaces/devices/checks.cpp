#include "interfaces/devices/checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "algorithms/solve.hpp"
#include "algorithms/verdicts/point_evaluation.hpp"
#include "core/stopwatch.hpp"
#include "interfaces/devices/samples.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/backend/cost_model.hpp"
#include "kernels/sparse/sparse_operator.hpp"
#include "linear_solvers/kkt/pivot_policy.hpp"
#include "problems/modelling/model_access.hpp"

namespace thalweg::devices {
namespace {

using Values = std::vector<double>;

/// The largest difference, relative to the largest expected value. It is NaN if any value is.
double difference(const Values& found, const Values& expected) {
  double largest = 0, size = 0;
  for (std::size_t k = 0; k < expected.size(); ++k) {
    if (std::isnan(found[k])) return not_a_number;
    largest = std::max(largest, std::abs(found[k] - expected[k]));
    size = std::max(size, std::abs(expected[k]));
  }
  return largest == 0 ? 0 : largest / size;
}

/// A fallback hides a fault from the result, but not from a check.
Finding judge(Backend& backend, double error, double tolerance, const std::string& more = {}) {
  if (const std::vector<std::string> warnings = backend.take_warnings(); !warnings.empty())
    return {Finding::failed, warnings.front()};
  return {error <= tolerance ? Finding::passed : Finding::failed,
          fmt::format("error {:.0e}{}{}", error, more.empty() ? "" : "; ", more)};
}

/// The mean of some runs, after two that let a graph be recorded.
template <class Action>
double seconds_for(Backend& backend, int runs, const Action& action) {
  Stopwatch watch;
  for (int run = -2; run < runs; ++run) {
    if (run == 0) watch = {};
    const std::int64_t waits = backend.activity().synchronisations;
    action();
    if (backend.activity().synchronisations == waits) backend.wait();
  }
  return watch.seconds() / runs;
}

Finding check_vectors(const std::string& device) {
  constexpr Index count = 1'000'003;
  const std::unique_ptr<Backend> backend = make_backend(device, {});
  Values values = sample_values(count);
  const Vector in(*backend, values);
  Vector out(*backend, count);
  const double seconds =
      seconds_for(*backend, 3, [&] { backend->for_each(count, Scale{out.data(), 2, in.data()}); });
  for (double& value : values) value *= 2;
  return judge(*backend, difference(out.download(), values), 0,
               fmt::format("{:.3g} GB/s", 16e-9 * count / seconds));
}

Finding check_reductions(const std::string& device) {
  const std::unique_ptr<Backend> backend = make_backend(device, {});
  const Values values = sample_values(600'001);
  const Vector on_device(*backend, values);
  double error = 0;
  for (const Index count : {1, 33, 513, size_of(values)}) {
    const Norms::Result expected = make_cpu_backend(1)->reduce(count, Norms{values.data()});
    const auto [first, second] =
        backend->reduce_all(Over{count, Norms{on_device.data()}}, Over{count, Norms{on_device.data()}});
    if (first.squares != second.squares) return {Finding::failed, "a sum does not repeat"};
    error += difference({first.squares / count, first.largest}, {expected.squares / count, expected.largest});
  }
  const double seconds = seconds_for(*backend, 100, [&] { backend->reduce(1, Total{on_device.data()}); });
  return judge(*backend, error, 1e-12, fmt::format("{:.3g} µs for a launch and a wait", 1e6 * seconds));
}

Finding check_replay(const std::string& device) {
  constexpr int kernels = 50;
  const std::unique_ptr<Backend> backend = make_backend(device, {});
  Vector value(*backend, Values{0});
  double expected = 0, factor = 0;
  const double seconds = seconds_for(*backend, 20, [&] {
    factor = 0.5 + factor / 3;
    for (int k = 0; k < kernels / 2; ++k) {
      backend->for_each(1, Shift{value.data(), 1});
      backend->for_each(1, Scale{value.data(), factor, value.data()});
      expected = factor * (expected + 1);
    }
  });
  return judge(*backend, difference(value.download(), {expected}), 1e-13,
               fmt::format("{:.3g} µs for each kernel", 1e6 * seconds / kernels));
}

/// Rows of each length that is folded in its own way, and enough of them for the platform's libraries.
Finding check_products(const std::string& device, Index short_rows) {
  constexpr Index columns = 10'000;
  Sparsity sparsity;
  for (Index row = 0; row < short_rows + 3; ++row) {
    const Index length = row == 0 ? columns : row < 3 ? 100 : row % 21;
    for (Index k = 0; k < length; ++k)
      sparsity.column.push_back(k * (columns / length) + row % (columns / length));
    sparsity.end_row();
  }
  const auto products_on = [&](Backend& backend) {
    SparseOperator matrix(backend, sparsity, columns);
    const Vector values(backend, sample_values(sparsity.column.size()));
    Vector by_row(backend, sparsity.rows()), by_column(backend, sample_values(columns));
    matrix.multiply(values.data(), by_column.data(), by_row.data());
    matrix.multiply_transposed(values.data(), by_row.data(), by_column.data());
    return by_column.download();
  };
  const std::unique_ptr<Backend> backend = make_backend(device, {});
  return judge(*backend, difference(products_on(*backend), products_on(*make_cpu_backend(1))), 1e-12);
}

Finding check_formulas(const std::string& device, bool compiled) {
  const std::unique_ptr<Backend> backend = make_backend(device, {.compile_tapes = compiled ? "on" : "off"});
  if (compiled && !backend->make_compiler()) return {Finding::skipped, "the device has no compiler"};
  const Model model = all_functions(1000);
  const ProblemData& data = model.data();
  const auto evaluate_on = [&](Backend& where) {
    return evaluate_at(where, ModelAccess::problem(model), data.x_start, sample_values(data.constraints()),
                       sample_values(data.variables()));
  };
  const PointEvaluation found = evaluate_on(*backend), expected = evaluate_on(*make_cpu_backend(1));
  double error = difference({found.objective}, {expected.objective});
  for (const auto part : {&PointEvaluation::constraints, &PointEvaluation::gradient,
                          &PointEvaluation::jacobian_transpose_y, &PointEvaluation::hessian_times_v})
    error += difference(found.*part, expected.*part);
  return judge(*backend, error, 1e-10);
}

Finding check_factors(const std::string& device, std::string_view name, const SampleMatrix& matrix,
                      double threshold) {
  const std::unique_ptr<Backend> backend = make_backend(device, {}), cpu = make_cpu_backend(1);
  if (name == "cudss" && !(backend->traits().cuda && has_factorization(name)))
    return {Finding::skipped, "it needs a CUDA device and a build with cuDSS"};
  const auto reference = make_factorization("ldl", *cpu, {}), own = make_factorization(name, *backend, {});
  reference->set_pivot_threshold(PivotPolicy::threshold);
  reference->analyse(matrix.graph, matrix.kinds);
  reference->factorize(matrix.off_diagonal.data(), matrix.diagonal.data());

  const Values x = sample_values(matrix.kinds.size());
  const Vector off_diagonal(*backend, matrix.off_diagonal), diagonal(*backend, matrix.diagonal),
      rhs(*backend, matrix.times(x));
  Vector solution(*backend, x.size());
  own->set_pivot_threshold(threshold);
  own->analyse(matrix.graph, matrix.kinds);
  bool usable = false;
  const double factorizing =
      seconds_for(*backend, 1, [&] { usable = own->factorize(off_diagonal.data(), diagonal.data()); });
  if (!usable || own->inertia().negative != reference->inertia().negative) {
    return {Finding::failed, fmt::format("{} negative eigenvalues for {}", own->inertia().negative,
                                         reference->inertia().negative)};
  }
  const double solving = seconds_for(*backend, 1, [&] { own->solve(rhs.data(), solution.data()); });
  // Without refinement, a replaced pivot leaves an error of this order.
  return judge(*backend, difference(solution.download(), x), own->inertia().perturbed > 0 ? 1e-4 : 1e-9,
               fmt::format("{} rows, factorized in {:.3g} ms, solved in {:.3g} ms", x.size(),
                           1e3 * factorizing, 1e3 * solving));
}

Finding check_solve(const std::string& device) {
  const Model model = pendulum(500);
  const std::unique_ptr<Backend> backend = make_backend(device, {});
  const Result found = solve(*backend, ModelAccess::problem(model)),
               expected = solve(*make_cpu_backend(1), ModelAccess::problem(model));
  if (!found.warnings.empty()) return {Finding::failed, found.warnings.front()};
  if (found.status != Status::optimal)
    return {Finding::failed, fmt::format("it ends {}", to_string(found.status))};
  const double per_iteration = 1e3 / found.iterations;
  return judge(*backend, difference({found.objective}, {expected.objective}), 1e-7,
               fmt::format("{:.3g} ms for each iteration; the prediction for an A100 is {:.3g}",
                           per_iteration * (found.seconds.solve - found.seconds.analysis),
                           per_iteration * predicted_gpu_seconds(found.iterating)));
}

}  // namespace

std::span<const Check> checks() {
  using Device = const std::string&;
  const auto factors = [](const char* name, SampleMatrix (*make)(Index), Index size, double threshold = 0) {
    return [=](Device device) { return check_factors(device, name, make(size), threshold); };
  };
  static const std::vector<Check> all = {
      {"copies and vectors", check_vectors},
      {"reductions", check_reductions},
      {"replayed launches", check_replay},
      {"sparse products", [](Device device) { return check_products(device, 1000); }},
      {"sparse products by libraries", [](Device device) { return check_products(device, 101'000); }},
      {"interpreted formulas", [](Device device) { return check_formulas(device, false); }},
      {"compiled formulas", [](Device device) { return check_formulas(device, true); }},
      {"cusolver: a chain", factors("cusolver", SampleMatrix::chain, 10'000)},
      {"cusolver: a cube", factors("cusolver", SampleMatrix::cube, 14)},
      {"cusolver: a wide front", factors("cusolver", SampleMatrix::dense, 600)},
      {"cusolver: pivoting", factors("cusolver", SampleMatrix::hollow_grid, 40, PivotPolicy::threshold)},
      {"cudss: a chain, in our order", factors("cudss", SampleMatrix::chain, 10'000)},
      {"cudss: a cube, in its own", factors("cudss", SampleMatrix::cube, 14)},
      {"a whole solve", check_solve}};
  return all;
}

}  // namespace thalweg::devices
