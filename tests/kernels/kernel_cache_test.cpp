#include "kernels/backend/kernel_cache.hpp"

#include <fstream>

#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

struct CountingCompiler final : KernelCompiler {
  std::string target() const override { return name; }
  std::string compile(const std::string& source) const override {
    ++runs;
    return name + std::string(1, '\0') + source;
  }
  std::unique_ptr<NativeKernels> load(std::string /*image*/) override { return nullptr; }

  std::string name = "one";
  mutable int runs = 0;
};

TEST(KernelCache, CompilesOnceForEachSourceAndTarget) {
  const ScratchFolder scratch;
  const std::filesystem::path folder = scratch.path() / "not" / "yet";
  CountingCompiler compiler;
  for (int round = 0; round < 2; ++round) {
    for (const char* name : {"one", "two"}) {
      compiler.name = name;
      for (const std::string source : {"a", "ab"})
        EXPECT_EQ(compile_with_cache(compiler, source, folder), name + ('\0' + source));
    }
  }
  EXPECT_EQ(compiler.runs, 4);
}

TEST(KernelCache, ADamagedFileIsReplaced) {
  const ScratchFolder folder;
  const CountingCompiler compiler;
  const std::string image = compile_with_cache(compiler, "source", folder.path());
  const std::filesystem::path file = *std::filesystem::directory_iterator(folder.path());
  const std::size_t size = std::filesystem::file_size(file);
  for (std::size_t at = 0; at < size; ++at) {
    std::filesystem::resize_file(file, at);
    EXPECT_EQ(compile_with_cache(compiler, "source", folder.path()), image);
    std::fstream(file, std::ios::in | std::ios::out).seekp(static_cast<std::streamoff>(at)).put('\x7F');
    EXPECT_EQ(compile_with_cache(compiler, "source", folder.path()), image);
  }
  EXPECT_EQ(compiler.runs, 1 + 2 * size);
}

TEST(KernelCache, AFolderThatCannotBeWrittenIsNoError) {
  const ScratchFolder scratch;
  const CountingCompiler compiler;
  for (const std::string& folder : {std::string(), scratch.write("file", "") + "/below"})
    EXPECT_EQ(compile_with_cache(compiler, "a", folder), std::string("one\0a", 5));
}

}  // namespace
}  // namespace thalweg::testing
