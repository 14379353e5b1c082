#include "tests/support/fixtures.hpp"

#include <cstdlib>
#include <fstream>
#include <random>

#include "kernels/backend/backends.hpp"

namespace thalweg::testing {

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "thalweg-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw Error("cannot create " + name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string ScratchFolder::write(std::string_view name, std::string_view bytes) const {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::vector<std::string> backend_names() {
  return {"baseline", "avx2", "avx512", "threads", "strict", "kokkos", "cuda"};
}

std::unique_ptr<Backend> try_backend(const std::string& name, std::string& why_not) {
  if (name == "threads") return make_cpu_backend(3);
  if (name == "baseline") return make_cpu_backend(1, InstructionSet::baseline);
  if (name == "avx2" || name == "avx512") {
    const InstructionSet set = name == "avx2" ? InstructionSet::avx2 : InstructionSet::avx512;
    why_not = "the processor has no " + name;
    return set <= widest_instruction_set() ? make_cpu_backend(1, set) : nullptr;
  }
  std::unique_ptr<Backend> backend;
  why_not = error_of([&] { backend = make_backend(name, {.threads = 1}); });
  return backend;
}

void OnEachBackend::SetUp() {
  std::string why_not;
  backend_ = try_backend(GetParam(), why_not);
  if (!backend_) GTEST_SKIP() << why_not;
}

std::vector<double> random_vector(std::size_t size, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<double> values(size);
  for (double& value : values) value = 2.0 * static_cast<double>(random()) / std::mt19937::max() - 1;
  return values;
}

std::string source_file(std::string_view relative_path) {
  return std::filesystem::path(THALWEG_SOURCE_DIR) / relative_path;
}

}  // namespace thalweg::testing
