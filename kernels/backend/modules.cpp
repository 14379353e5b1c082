#include "kernels/backend/modules.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <filesystem>

#include "core/errors.hpp"

namespace thalweg {
namespace {

/// The program or shared library that this code is in.
std::filesystem::path own_file() {
  Dl_info ignored_info;
  link_map* map = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_file), &ignored_info, reinterpret_cast<void**>(&map), RTLD_DL_LINKMAP);
  std::error_code ignored;
  return std::filesystem::canonical(map != nullptr && map->l_name[0] != 0 ? map->l_name : "/proc/self/exe",
                                    ignored);
}

/// Empty if there is none. The places are those for a build tree, and for the installed library, program and
/// stand-in for Ipopt.
std::filesystem::path path_of(std::string_view file) {
  const std::filesystem::path folder = own_file().parent_path();
  for (const char* place : {".", "thalweg", THALWEG_MODULES_FROM_PROGRAM, "../.."}) {
    std::error_code ignored;
    if (std::filesystem::exists(folder / place / file, ignored)) return folder / place / file;
  }
  return {};
}

}  // namespace

bool has_module(std::string_view file) { return !path_of(file).empty(); }

void* module_function(std::string_view file, const char* function, std::string_view feature) {
  if (!has_module(file)) throw Error(fmt::format("this build of thalweg has no {} support", feature));
  void* module = dlopen(path_of(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  void* address = module != nullptr ? dlsym(module, function) : nullptr;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message for each thread.
  if (address == nullptr) throw Error(fmt::format("cannot load {} support: {}", feature, dlerror()));
  return address;
}

}  // namespace thalweg
