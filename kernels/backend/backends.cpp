#include "kernels/backend/backends.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "core/errors.hpp"
#include "kernels/backend/modules.hpp"

namespace thalweg {

std::unique_ptr<Backend> make_cuda_backend(void* stream) {
  constexpr std::string_view module = "libthalweg_cuda.so";
  // The module's libraries are large, so they are loaded only where they can work.
  if (has_module(module) && dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL) == nullptr) {
    throw Error("CUDA cannot run here: no NVIDIA driver is installed");
  }
  const auto make =
      reinterpret_cast<Backend* (*)(void*)>(module_function(module, "thalweg_make_cuda_backend", "CUDA"));
  return std::unique_ptr<Backend>(make(stream));
}

#ifndef THALWEG_HAVE_KOKKOS
std::unique_ptr<Backend> make_kokkos_backend() { throw Error("this build of thalweg has no Kokkos support"); }
#endif

std::unique_ptr<Backend> make_backend(std::string_view device, int threads, void* cuda_stream) {
  if (device == "cuda") return make_cuda_backend(cuda_stream);
  if (device == "kokkos") return make_kokkos_backend();
  if (device == "strict") return make_strict_backend();
  return make_cpu_backend(threads);
}

BackendChoice choose_backend(std::int64_t variables, int threads,
                             const std::function<std::unique_ptr<Backend>()>& make_gpu) {
  // The middle of the break-even range published for GPU interior-point solvers. It is not our measurement.
  constexpr std::int64_t least_for_gpu = 15'000;
  if (variables < least_for_gpu)
    return {make_cpu_backend(threads), fmt::format("a GPU gains nothing below {} variables", least_for_gpu)};
  try {
    return {make_gpu(), fmt::format("the problem has {} variables or more", least_for_gpu)};
  } catch (const Error& error) {
    return {make_cpu_backend(threads), error.what()};
  }
}

}  // namespace thalweg
