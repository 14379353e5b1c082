#include <nvrtc.h>

#include <algorithm>
#include <array>

#include "kernels/backend/cuda/cuda_device.hpp"

namespace thalweg::cuda {

// Earlier runtimes cannot load code: only the driver's own interface can.
#if CUDART_VERSION < 12080

std::unique_ptr<KernelCompiler> make_compiler(CudaDevice& /*device*/) { return nullptr; }

#else

namespace {

void check(nvrtcResult status, const char* action) {
  if (status != NVRTC_SUCCESS)
    throw Error(std::string("NVRTC cannot ") + action + ": " + nvrtcGetErrorString(status));
}

struct DestroyProgram {
  void operator()(nvrtcProgram program) const { nvrtcDestroyProgram(&program); }
};

class LoadedKernels final : public NativeKernels {
 public:
  LoadedKernels(CudaDevice& device, std::string image) : device_(device), image_(std::move(image)) {
    cudaLibrary_t library = nullptr;
    cuda::check(cudaLibraryLoadData(&library, image_.c_str(), nullptr, nullptr, 0, nullptr, nullptr, 0),
                "load compiled kernels");
    library_.reset(library);
  }
  LoadedKernels(const LoadedKernels&) = delete;
  LoadedKernels& operator=(const LoadedKernels&) = delete;
  ~LoadedKernels() override { device_.drain(); }

  const void* find(const std::string& name) override {
    const OnDevice on(device_);
    cudaKernel_t kernel = nullptr;
    cuda::check(cudaLibraryGetKernel(&kernel, library_.get(), name.c_str()), "find a compiled kernel");
    // Loading is lazy. This makes it fail now, if it is going to.
    cudaFuncAttributes attributes{};
    cuda::check(cudaFuncGetAttributes(&attributes, kernel), "load a compiled kernel");
    return kernel;
  }

  void launch(const void* kernel, Index blocks, Index threads, const void* argument,
              std::size_t bytes) override {
    device_.launch_native(kernel, blocks, threads, argument, bytes);
  }

 private:
  CudaDevice& device_;
  std::string image_;
  Owned<cudaLibrary_t, cudaLibraryUnload> library_;
};

class Nvrtc final : public KernelCompiler {
 public:
  /// A GPU that is newer than NVRTC gets PTX, which its driver compiles.
  explicit Nvrtc(CudaDevice& device) : device_(device) {
    int major = 0, minor = 0, count = 0;
    cuda::check(cudaDeviceGetAttribute(&major, cudaDevAttrComputeCapabilityMajor, device.traits().device),
                "query the device");
    cuda::check(cudaDeviceGetAttribute(&minor, cudaDevAttrComputeCapabilityMinor, device.traits().device),
                "query the device");
    check(nvrtcGetNumSupportedArchs(&count), "list its architectures");
    std::vector<int> known(count);
    check(nvrtcGetSupportedArchs(known.data()), "list its architectures");
    const int own = 10 * major + minor;
    machine_code_ = std::ranges::count(known, own) > 0;
    architecture_ = machine_code_ ? "--gpu-architecture=sm_" + std::to_string(own)
                                  : "--gpu-architecture=compute_" + std::to_string(std::ranges::min(known));
  }

  std::string target() const override {
    int major = 0, minor = 0;
    nvrtcVersion(&major, &minor);
    return "NVRTC " + std::to_string(major) + "." + std::to_string(minor) + " " + architecture_ + " " +
           unfused;
  }

  std::string compile(const std::string& source) const override {
    nvrtcProgram program = nullptr;
    check(nvrtcCreateProgram(&program, source.c_str(), "tapes.cu", 0, nullptr, nullptr), "take the source");
    const std::unique_ptr<std::remove_pointer_t<nvrtcProgram>, DestroyProgram> owner(program);
    const auto fetch = [&](auto size_of_text, auto copy_text) {
      std::size_t size = 0;
      check(size_of_text(program, &size), "give its output");
      std::string text(size, '\0');
      check(copy_text(program, text.data()), "give its output");
      return text;
    };
    const std::array options{architecture_.c_str(), unfused};
    if (nvrtcCompileProgram(program, options.size(), options.data()) != NVRTC_SUCCESS) {
      const std::string log = fetch(nvrtcGetProgramLogSize, nvrtcGetProgramLog);
      throw Error("NVRTC cannot compile: " + log.substr(0, log.find_first_of(std::string("\n\0", 2))));
    }
    return machine_code_ ? fetch(nvrtcGetCUBINSize, nvrtcGetCUBIN) : fetch(nvrtcGetPTXSize, nvrtcGetPTX);
  }

  std::unique_ptr<NativeKernels> load(std::string image) override {
    const OnDevice on(device_);
    return std::make_unique<LoadedKernels>(device_, std::move(image));
  }

 private:
  /// The interpreter rounds after every operation. So must the kernels, to give the same bits.
  static constexpr const char* unfused = "--fmad=false";

  CudaDevice& device_;
  bool machine_code_;
  std::string architecture_;
};

}  // namespace

std::unique_ptr<KernelCompiler> make_compiler(CudaDevice& device) { return std::make_unique<Nvrtc>(device); }

#endif

}  // namespace thalweg::cuda
