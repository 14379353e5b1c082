#include "bench/ipopt_peer.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <span>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/stopwatch.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/patterns/pattern_problem.hpp"

namespace thalweg::bench {
namespace {

/// Answers Ipopt's callbacks from the evaluator that thalweg uses, running each stage once for each point.
class IpoptCallbacks {
 public:
  IpoptCallbacks(const Problem& problem, Backend& backend)
      : structure_(problem.structure()),
        evaluator_(problem.make_evaluator(backend)),
        gradient_(problem.data().variables()),
        constraints_(problem.data().constraints()),
        jacobian_(structure_.jacobian.entries()) {}

  static bool objective(int /*n*/, double* x, bool new_x, double* value, void* self) {
    *value = at(self, x, new_x, Stage::values).objective_;
    return std::isfinite(*value);
  }

  static bool constraints(int /*n*/, double* x, bool new_x, int /*m*/, double* values, void* self) {
    std::ranges::copy(at(self, x, new_x, Stage::values).constraints_, values);
    return true;
  }

  static bool gradient(int /*n*/, double* x, bool new_x, double* values, void* self) {
    std::ranges::copy(at(self, x, new_x, Stage::derivatives).gradient_, values);
    return true;
  }

  static bool jacobian(int /*n*/, double* x, bool new_x, int /*m*/, int /*entries*/, int* rows, int* columns,
                       double* values, void* self) {
    if (values == nullptr)
      return list(static_cast<IpoptCallbacks*>(self)->structure_.jacobian, rows, columns);
    std::ranges::copy(at(self, x, new_x, Stage::derivatives).jacobian_, values);
    return true;
  }

  static bool hessian(int /*n*/, double* x, bool new_x, double weight, int /*m*/, double* y, bool /*new_y*/,
                      int /*entries*/, int* rows, int* columns, double* values, void* self) {
    if (values == nullptr) return list(static_cast<IpoptCallbacks*>(self)->structure_.hessian, rows, columns);
    at(self, x, new_x, Stage::derivatives).evaluator_->hessian(weight, y, {values, nullptr, nullptr});
    return true;
  }

  static bool iteration(int /*mode*/, int number, double /*objective*/, double /*primal*/, double /*dual*/,
                        double /*mu*/, double /*step*/, double /*shift*/, double /*alpha_dual*/,
                        double /*alpha_primal*/, int /*trials*/, void* self) {
    static_cast<IpoptCallbacks*>(self)->iterations_ = number;
    return true;
  }

  int iterations() const { return iterations_; }

 private:
  enum class Stage : std::uint8_t { none, values, derivatives };

  static IpoptCallbacks& at(void* erased, const double* x, bool new_x, Stage needed) {
    IpoptCallbacks& self = *static_cast<IpoptCallbacks*>(erased);
    if (new_x || self.stage_ == Stage::none) {
      self.objective_ = self.evaluator_->values(x, self.constraints_.data());
      self.stage_ = Stage::values;
    }
    if (self.stage_ < needed) {
      self.evaluator_->first_derivatives(self.gradient_.data(), self.jacobian_.data());
      self.stage_ = needed;
    }
    return self;
  }

  static bool list(const Sparsity& matrix, int* rows, int* columns) {
    std::ranges::copy(matrix.entry_rows(), rows);
    std::ranges::copy(matrix.column, columns);
    return true;
  }

  const DerivativeStructure& structure_;
  std::unique_ptr<Evaluator> evaluator_;
  Stage stage_ = Stage::none;
  double objective_ = 0;
  std::vector<double> gradient_, constraints_, jacobian_;
  int iterations_ = 0;
};

std::string status_name(int code) {
  switch (code) {
    case 0: return "optimal";
    case 1: return "acceptable";
    case 2: return "infeasible";
    case 3: return "tiny_step";
    case 4: return "diverging";
    case 6: return "feasible_point";
    case -1: return "iteration_limit";
    case -2: return "restoration_failed";
    case -3: return "step_error";
    case -5: return "time_limit";
    case -10: return "too_few_degrees_of_freedom";
    case -13: return "invalid_number";
    default: return fmt::format("error_{}", code);
  }
}

}  // namespace

// NOLINTBEGIN(concurrency-mt-unsafe): the benchmark loads its peer before any thread starts.
IpoptPeer::IpoptPeer(const std::filesystem::path& library, int threads, std::string linear_solver)
    : threads_(threads), linear_solver_(std::move(linear_solver)) {
  setenv("OPENBLAS_NUM_THREADS", std::to_string(threads).c_str(), 1);
  // Without deep binding, Ipopt would call our MUMPS, METIS and BLAS in place of its own, and go wrong.
  library_ = dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
  if (library_ == nullptr)
    throw Error(fmt::format("cannot load Ipopt: {}. Run bench/install-ipopt.", dlerror()));
}
// NOLINTEND(concurrency-mt-unsafe)

template <class Signature>
Signature* IpoptPeer::function(const char* name) const {
  void* address = dlsym(library_, name);
  if (address == nullptr) throw Error(fmt::format("the Ipopt library has no function {}", name));
  return reinterpret_cast<Signature*>(address);
}

std::string IpoptPeer::describe() const {
  PatternModel model;
  model.add_quadratic(PatternModel::objective, model.add_variable(1, -infinity, infinity), 0, 1);
  std::string log_file = std::filesystem::temp_directory_path() / "thalweg-bench-XXXXXX";
  const int descriptor = mkstemp(log_file.data());
  if (descriptor < 0) throw Error(fmt::format("cannot create {}", log_file));
  close(descriptor);
  solve(PatternProblem(model), 60, log_file);
  const std::string log = read_text_file(log_file);
  std::filesystem::remove(log_file);
  const std::size_t first = log.find("Ipopt version");
  if (first == std::string::npos) throw Error("Ipopt's log does not name its version");
  return log.substr(first, log.find(".\n", first) - first);
}

Outcome IpoptPeer::solve(const Problem& problem, double time_limit, const std::string& log_file) const {
  using C = IpoptCallbacks;
  const auto create =
      function<void*(int, const double*, const double*, int, const double*, const double*, int, int, int,
                     decltype(&C::objective), decltype(&C::constraints), decltype(&C::gradient),
                     decltype(&C::jacobian), decltype(&C::hessian))>("CreateIpoptProblem");
  const auto set_text = function<bool(void*, const char*, const char*)>("AddIpoptStrOption");
  const auto set_integer = function<bool(void*, const char*, int)>("AddIpoptIntOption");
  const auto set_number = function<bool(void*, const char*, double)>("AddIpoptNumOption");
  const auto set_callback = function<bool(void*, decltype(&C::iteration))>("SetIntermediateCallback");
  const auto run =
      function<int(void*, double*, double*, double*, double*, double*, double*, void*)>("IpoptSolve");

  const ProblemData& data = problem.data();
  const std::unique_ptr<void, void (*)(void*)> ipopt(
      create(data.variables(), data.x_lower.data(), data.x_upper.data(), data.constraints(),
             data.c_lower.data(), data.c_upper.data(), problem.structure().jacobian.entries(),
             problem.structure().hessian.entries(), 0, C::objective, C::constraints, C::gradient, C::jacobian,
             C::hessian),
      function<void(void*)>("FreeIpoptProblem"));
  if (!ipopt) return {"refused"};
  set_text(ipopt.get(), "sb", "yes");
  set_text(ipopt.get(), "option_file_name", "");
  set_integer(ipopt.get(), "print_level", 0);
  if (!linear_solver_.empty() && !set_text(ipopt.get(), "linear_solver", linear_solver_.c_str()))
    throw Error(fmt::format("this Ipopt has no linear solver '{}'", linear_solver_));
  if (time_limit < infinity) set_number(ipopt.get(), "max_wall_time", time_limit);
  if (!log_file.empty()) {
    set_text(ipopt.get(), "output_file", log_file.c_str());
    set_integer(ipopt.get(), "file_print_level", 5);
  }
  if (data.maximise) set_number(ipopt.get(), "obj_scaling_factor", -1);
  set_callback(ipopt.get(), C::iteration);

  const Stopwatch clock;
  const auto backend = make_cpu_backend(threads_);
  IpoptCallbacks callbacks(problem, *backend);
  std::vector<double> x = data.x_start;
  double objective = not_a_number;
  const int code = run(ipopt.get(), x.data(), nullptr, &objective, nullptr, nullptr, nullptr, &callbacks);
  return {status_name(code), code == 0 || code == 1 || code == 6, callbacks.iterations(), objective,
          clock.seconds()};
}

}  // namespace thalweg::bench
