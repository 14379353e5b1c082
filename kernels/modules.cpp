#include "kernels/modules.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "core/errors.hpp"

namespace thalweg {
namespace {

std::filesystem::path path_of(std::string_view file) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() / file;
}

}  // namespace

bool has_module(std::string_view file) {
  std::error_code ignored;
  return std::filesystem::exists(path_of(file), ignored);
}

void* module_function(std::string_view file, const char* function, std::string_view feature) {
  if (!has_module(file)) throw Error(fmt::format("this build of thalweg has no {} support", feature));
  void* module = dlopen(path_of(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  void* address = module != nullptr ? dlsym(module, function) : nullptr;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message for each thread.
  if (address == nullptr) throw Error(fmt::format("cannot load {} support: {}", feature, dlerror()));
  return address;
}

}  // namespace thalweg
