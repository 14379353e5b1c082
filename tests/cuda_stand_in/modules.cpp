// Loads device code, as a driver would for a GPU that is newer than the toolkit: from its PTX. The
// translation is compiled for the host, and kept in a folder of the build.

#include <dlfcn.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <memory>

#include "tests/cuda_stand_in/machine.hpp"

namespace stand_in {
namespace {

namespace fs = std::filesystem;

std::map<const void*, const Kernel*>& kernels_by_function() {
  static auto& kernels = *new std::map<const void*, const Kernel*>;
  return kernels;
}

std::string name_for(std::string_view ptx) {
  std::string all(ptx);
  for (const char* file : {"translate_ptx.py", "ptx_instructions.py", "ptx_support.hpp", "thread.hpp"}) {
    std::ifstream source(fs::path(STAND_IN_SOURCE) / file);
    all.append(std::istreambuf_iterator<char>(source), {});
  }
  return std::to_string(std::hash<std::string>()(all));
}

void translate(std::string_view ptx, const std::string& stem) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> turn(std::fopen((stem + ".lock").c_str(), "we"),
                                                             std::fclose);
  require(turn && flock(fileno(turn.get()), LOCK_EX) == 0, "the stand-in can write to its cache");
  if (fs::exists(stem + ".so")) return;
  std::ofstream(stem + ".ptx") << ptx;
  const auto file = [&](const char* ending) { return " '" + stem + ending + "'"; };
  const std::string command = "'" STAND_IN_PYTHON "' -B '" STAND_IN_SOURCE "/translate_ptx.py'" +
                              file(".ptx") + file(".cpp") +
                              " && '" STAND_IN_COMPILER
                              "' -std=c++20 -O1 -ffp-contract=off -fno-math-errno -w -shared -fPIC "
                              "-fvisibility-inlines-hidden -I '" STAND_IN_SOURCE "'" +
                              file(".cpp") + " -o" + file(".new");
  // NOLINTNEXTLINE(concurrency-mt-unsafe): the paths are the build's own
  require(std::system(command.c_str()) == 0, "the stand-in can translate the PTX");
  fs::rename(stem + ".new", stem + ".so");
}

/// The image is PTX, or a fat binary that has it uncompressed.
const Module* load(std::string_view image) {
  const std::size_t begin = image.find("\n.version ");
  require(begin != std::string_view::npos,
          "an image for a future GPU has PTX, which the stand-in needs uncompressed");
  const std::string_view ptx = image.substr(begin, image.find('\0', begin) - begin);
  fs::create_directories(STAND_IN_CACHE);
  const std::string stem = fs::path(STAND_IN_CACHE) / name_for(ptx);
  translate(ptx, stem);
  void* library = dlopen((stem + ".so").c_str(), RTLD_NOW | RTLD_LOCAL);
  require(library != nullptr, "the stand-in can load its translation");
  const auto* module = static_cast<const Module*>(dlsym(library, "stand_in_module"));
  for (const Range* variable = module->variables; variable->begin != nullptr; ++variable)
    machine().reachable[variable->begin] = variable->bytes;
  return module;
}

const Kernel* find_in(const Module* module, const char* name) {
  for (const Kernel* kernel = module->kernels; kernel->name != nullptr; ++kernel) {
    if (std::strcmp(kernel->name, name) == 0) return kernels_by_function()[kernel] = kernel;
  }
  throw Refusal{cudaErrorSymbolNotFound};
}

}  // namespace

const Kernel& find_kernel(const void* function) {
  const auto found = kernels_by_function().find(function);
  require(found != kernels_by_function().end(), "a function is a kernel that is loaded");
  return *found->second;
}

}  // namespace stand_in

using namespace stand_in;

// nvcc's code calls these.
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  struct Header {
    std::uint32_t magic;
    std::uint16_t version, header_bytes;
    std::uint64_t bytes;
  };
  const auto* header = static_cast<const Header* const*>(wrapper)[1];
  const Module* module = nullptr;
  serve(__func__, [&] {
    module = load({reinterpret_cast<const char*>(header), header->header_bytes + header->bytes});
  });
  return reinterpret_cast<void**>(const_cast<Module*>(module));
}
void __cudaRegisterFatBinaryEnd(void** /*module*/) {}
void __cudaUnregisterFatBinary(void** /*module*/) {}
void __cudaRegisterVar() {}
char __cudaInitModule(void** /*module*/) { return 1; }

void __cudaRegisterFunction(void** module, const char* function, char* /*entry*/, const char* name) {
  if (module != nullptr)
    serve(__func__,
          [&] { kernels_by_function()[function] = find_in(reinterpret_cast<Module*>(module), name); });
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* function) {
  return serve_runtime(__func__, [&] {
    *kernel = reinterpret_cast<cudaKernel_t>(const_cast<Kernel*>(&find_kernel(function)));
  });
}

}  // extern "C"

#if CUDART_VERSION >= 12080
cudaError_t cudaLibraryLoadData(cudaLibrary_t* library, const void* code, cudaJitOption* /*jit_options*/,
                                void** /*jit_values*/, unsigned /*jit_count*/, cudaLibraryOption* /*options*/,
                                void** /*values*/, unsigned /*count*/) {
  return serve_runtime(__func__, [&] {
    *library = reinterpret_cast<cudaLibrary_t>(const_cast<Module*>(load(static_cast<const char*>(code))));
  });
}

cudaError_t cudaLibraryGetKernel(cudaKernel_t* kernel, cudaLibrary_t library, const char* name) {
  return serve_runtime(__func__, [&] {
    *kernel = reinterpret_cast<cudaKernel_t>(
        const_cast<Kernel*>(find_in(reinterpret_cast<Module*>(library), name)));
  });
}

cudaError_t cudaLibraryUnload(cudaLibrary_t /*library*/) {
  return serve_runtime(__func__, [] {});
}
#endif
