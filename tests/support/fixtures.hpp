#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.hpp"
#include "kernels/backend/backend.hpp"

namespace thalweg::testing {

/// A folder that is removed with its contents.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }
  /// Returns the file's path.
  std::string write(std::string_view name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

/// The back end of this name, or null with the reason in `why_not`.
std::unique_ptr<Backend> try_backend(const std::string& name, std::string& why_not);
std::vector<std::string> backend_names();

/// Runs a test on every back end. It is skipped, visibly, on one that this machine lacks.
class OnEachBackend : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override;
  Backend& backend() { return *backend_; }

 private:
  std::unique_ptr<Backend> backend_;
};

#define THALWEG_ON_EACH_BACKEND(Suite)                                                              \
  INSTANTIATE_TEST_SUITE_P(Backends, Suite, ::testing::ValuesIn(thalweg::testing::backend_names()), \
                           [](const auto& test) { return test.param; })

/// The message of the Error that the action throws, or "no error".
template <class Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

inline auto near(const std::vector<double>& expected, double tolerance) {
  return ::testing::Pointwise(::testing::DoubleNear(tolerance), expected);
}

/// Uniform on [−1, 1], and the same for the same seed.
std::vector<double> random_vector(std::size_t size, unsigned seed);

std::string source_file(std::string_view relative_path);

}  // namespace thalweg::testing
