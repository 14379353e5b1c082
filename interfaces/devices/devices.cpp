#include "interfaces/devices/devices.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/options.hpp"
#include "core/stopwatch.hpp"
#include "interfaces/commands.hpp"
#include "interfaces/devices/checks.hpp"
#include "kernels/backend/backends.hpp"
#include "linear_solvers/cudss/cudss.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::devices {
namespace {

/// Prints what `describe` returns or throws. Returns whether it returned.
bool print_row(std::ostream& out, std::string_view name, const std::function<std::string()>& describe) {
  out << fmt::format("{:<10}", name) << std::flush;
  try {
    out << describe() << '\n';
    return true;
  } catch (const Error& error) {
    out << "unusable: " << error.what() << '\n';
    return false;
  }
}

std::string version_text(int version) { return fmt::format("{}.{}", version / 1000, version % 1000 / 10); }

/// Returns the CUDA devices that are usable.
std::vector<std::string> list(std::ostream& out) {
  const auto describe = [&](const std::string& device) {
    return print_row(out, device, [&] { return make_backend(device, {})->traits().description; });
  };
  for (const char* device : {"cpu", "strict", "kokkos"}) describe(device);
  CudaSurvey survey;
  print_row(out, "cuda", [&] {
    const auto versions = [&] {
      return fmt::format("runtime {}, driver for {}", version_text(survey.runtime_version),
                         version_text(survey.driver_version));
    };
    try {
      survey_cuda(survey);
    } catch (const DeviceFault& fault) {
      throw Error(fmt::format("{} ({})", fault.what(), versions()));
    }
    return versions();
  });
  std::vector<std::string> usable;
  for (int number = 0; number < survey.devices; ++number) {
    if (std::string device = fmt::format("cuda:{}", number); describe(device))
      usable.push_back(std::move(device));
  }
  if (usable.empty()) return usable;
  print_row(out, "cudss", [&] {
    make_cudss_solver(*make_backend(usable.front(), {}), {});
    return "it loads and starts";
  });
  print_row(out, "nvrtc", [&] {
    const std::unique_ptr<Backend> backend = make_backend(usable.front(), {});
    const std::unique_ptr<KernelCompiler> compiler = backend->make_compiler();
    if (!compiler) throw Error("compiled formulas need CUDA 12.8");
    return compiler->target();
  });
  return usable;
}

/// A check's name comes out before it runs, so that a report shows where a hang or a crash was.
bool check(const std::string& device, std::ostream& out) {
  out << fmt::format("\n{:<34}{:<9}{:>8}  {}\n", "check on " + device, "result", "seconds", "finding");
  int failures = 0;
  for (const Check& each : checks()) {
    out << fmt::format("{:<34}", each.name) << std::flush;
    const Stopwatch watch;
    Finding finding;
    try {
      finding = each.run(device);
    } catch (const Error& error) {
      finding = {Finding::failed, error.what()};
    }
    failures += finding.outcome == Finding::failed ? 1 : 0;
    const char* word = finding.outcome == Finding::passed   ? "passed"
                       : finding.outcome == Finding::failed ? "FAILED"
                                                            : "skipped";
    out << fmt::format("{:<9}{:8.3f}  {}\n", word, watch.seconds(), finding.text);
  }
  out << (failures == 0 ? "No check failed.\n"
                        : fmt::format("{} of {} checks failed.\n", failures, checks().size()));
  return failures == 0;
}

}  // namespace

int run(const Request& request, std::ostream& out) {
  Options().set("device", request.device);
  out << "thalweg " << version() << '\n';
  std::vector<std::string> devices = list(out);
  if (!request.check) return exit_solved;
  if (request.device != "auto") {
    make_backend(request.device, {});
    devices = {request.device};
  }
  if (devices.empty()) out << "\nThere is no CUDA device to check. --device names another.\n";
  bool passed = !devices.empty();
  for (const std::string& device : devices) passed = check(device, out) && passed;
  return passed ? exit_solved : exit_unsolved;
}

}  // namespace thalweg::devices
