#include "kernels/backends.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "core/errors.hpp"

namespace thalweg {
namespace {

/// Loads a module that lies beside the running program. It stays loaded: its objects' code lives in it.
void* load_module_symbol(std::string_view file, const char* symbol) {
  std::error_code ignored;
  const auto path = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() / file;
  if (!std::filesystem::exists(path, ignored)) {
    throw Error(fmt::format("this build of thalweg has no CUDA support: {} is missing", path.string()));
  }
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* address = module != nullptr ? dlsym(module, symbol) : nullptr;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message for each thread.
  if (address == nullptr) throw Error(fmt::format("cannot load {}: {}", path.string(), dlerror()));
  return address;
}

}  // namespace

std::unique_ptr<Backend> make_cuda_backend() {
  using Factory = Backend* (*)();
  const auto factory =
      reinterpret_cast<Factory>(load_module_symbol("libthalweg_cuda.so", "thalweg_make_cuda_backend"));
  return std::unique_ptr<Backend>(factory());
}

std::unique_ptr<Backend> make_backend(std::string_view device, int threads) {
  return device == "cuda" ? make_cuda_backend() : make_cpu_backend(threads);
}

}  // namespace thalweg
