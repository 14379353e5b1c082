#include <dlfcn.h>
#include <glob.h>

#include <cstdlib>
#include <vector>

#include "core/errors.hpp"
#include "kernels/backend/modules.hpp"
#include "linear_solvers/cudss/cudss.hpp"

#ifndef THALWEG_CUDSS_FOLDER
#define THALWEG_CUDSS_FOLDER "/usr/local/lib"
#define THALWEG_CUDA_MAJOR "*"
#endif

namespace thalweg {
namespace {

constexpr std::string_view module = "libthalweg_cudss.so";

/// Where NVIDIA's archives, wheels, conda packages and Debian packages put it. The loader searches none of
/// them.
std::vector<std::string> library_patterns() {
  const std::string wheel = "/lib/python3*/*-packages/nvidia/cu" THALWEG_CUDA_MAJOR "/lib";
  std::vector<std::string> folders;
  const auto add_under = [&](const char* variable, const std::string& folder) {
    const char* root = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): nothing sets one
    if (root != nullptr && root[0] == '/') folders.push_back(root + folder);
  };
  add_under("CUDSS_ROOT", "/lib");
  add_under("VIRTUAL_ENV", wheel);
  add_under("CONDA_PREFIX", "/lib");
  add_under("CONDA_PREFIX", wheel);
  add_under("HOME", "/.local" + wheel);
  folders.insert(folders.end(), {"/usr/local" + wheel, "/usr/lib/*/libcudss/" THALWEG_CUDA_MAJOR,
                                 "/usr/lib64/libcudss/" THALWEG_CUDA_MAJOR, THALWEG_CUDSS_FOLDER});
  for (std::string& folder : folders) folder += "/libcudss.so.1";
  return folders;
}

bool load_library() {
  for (const std::string& pattern : library_patterns()) {
    glob_t found{};
    // NOLINTNEXTLINE(concurrency-mt-unsafe): only its expansion of a tilde is not
    const bool loaded = glob(pattern.c_str(), 0, nullptr, &found) == 0 &&
                        dlopen(found.gl_pathv[0], RTLD_NOW | RTLD_LOCAL) != nullptr;
    globfree(&found);
    if (loaded) return true;
  }
  return false;
}

void* entry_point() {
  const auto find = [] { return module_function(module, "thalweg_make_cudss_solver", "cuDSS"); };
  try {
    return find();
  } catch (const Error&) {
    if (!has_cudss() || !load_library()) throw;
  }
  return find();
}

}  // namespace

bool has_cudss() { return has_module(module); }

std::unique_ptr<CsrSolver> make_cudss_solver(Backend& backend, const FactorizationSettings& settings) {
  const auto make = reinterpret_cast<CsrSolver* (*)(Backend*, const FactorizationSettings*)>(entry_point());
  return std::unique_ptr<CsrSolver>(make(&backend, &settings));
}

}  // namespace thalweg
