#include "kernels/backend/backends.hpp"

#include <dlfcn.h>

#include "core/errors.hpp"
#include "core/options.hpp"
#include "kernels/backend/modules.hpp"

namespace thalweg {
namespace {

constexpr std::string_view module = "libthalweg_cuda.so";

void* cuda_function(const char* name) {
  // The module's libraries are large, so they are loaded only where they can work.
  if (has_cuda_module() && !has_nvidia_driver())
    throw Error("CUDA cannot run here: no NVIDIA driver is installed");
  return module_function(module, name, "CUDA");
}

}  // namespace

bool has_cuda_module() {
  static const bool found = has_module(module);
  return found;
}

bool has_nvidia_driver() {
  static const bool found = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL) != nullptr;
  return found;
}

void survey_cuda(CudaSurvey& survey) {
  reinterpret_cast<void (*)(CudaSurvey*)>(cuda_function("thalweg_survey_cuda"))(&survey);
}

std::unique_ptr<Backend> make_cuda_backend(const CudaSettings& settings) {
  const auto make =
      reinterpret_cast<Backend* (*)(const CudaSettings*)>(cuda_function("thalweg_make_cuda_backend"));
  return std::unique_ptr<Backend>(make(&settings));
}

#ifndef THALWEG_HAVE_KOKKOS
std::unique_ptr<Backend> make_kokkos_backend() { throw Error("this build of thalweg has no Kokkos support"); }
#endif

std::unique_ptr<Backend> make_backend(std::string_view device, const Options& options) {
  if (device.starts_with("cuda")) {
    const Compiling compiling = options.compile_tapes == "auto" ? Compiling::where_it_pays
                                : options.compile_tapes == "on" ? Compiling::always
                                                                : Compiling::never;
    return make_cuda_backend({cuda_device_number(device).value_or(-1), options.cuda_stream, compiling});
  }
  if (device == "kokkos") return make_kokkos_backend();
  if (device == "strict") return make_strict_backend();
  return make_cpu_backend(options.threads);
}

}  // namespace thalweg
