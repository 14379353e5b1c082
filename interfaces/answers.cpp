#include "interfaces/answers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/files.hpp"
#include "interfaces/result_table.hpp"
#include "interfaces/streams.hpp"
#include "problems/matpower/case_text.hpp"
#include "problems/matpower/solution.hpp"
#include "thalweg/solver.hpp"

namespace thalweg {
namespace {

std::vector<std::string> destinations_of(const Invocation& invocation) {
  std::vector<std::string> names{invocation.json, invocation.csv, invocation.solved_case};
  std::erase(names, "");
  return names;
}

/// Whether the second would replace the first, which need not exist yet.
bool are_one_file(const std::string& first, const std::string& second) {
  if (is_standard_stream(first) || is_standard_stream(second)) return first == second;
  std::error_code ignored;
  const auto full_name = [&](const std::string& name) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(name, ignored), ignored);
  };
  return !std::filesystem::is_other(first, ignored) &&
         (std::filesystem::equivalent(first, second, ignored) || full_name(first) == full_name(second));
}

std::string solved_case_text(const matpower::Case& solved, const std::string& file, const Answer& answer) {
  // MATLAB calls a function by the name of its file.
  return matpower::case_text(
      solved, is_standard_stream(file) ? answer.data.name : model_stem(file).filename().string(),
      fmt::format("{}, as thalweg {} solved it. The status is {}.", as_utf8(answer.data.name), version(),
                  to_string(answer.result.status)));
}

}  // namespace

void check_destinations(const Invocation& invocation) {
  const std::vector<std::string> names = destinations_of(invocation);
  for (auto name = names.begin(); name != names.end(); ++name) {
    if (!is_standard_stream(*name)) check_writable(*name);
    if (!is_standard_stream(invocation.model) && are_one_file(locate_model(invocation.model), *name))
      throw InputError(*name, 0, "the result would overwrite the model");
    if (std::any_of(names.begin(), name,
                    [&](const std::string& earlier) { return are_one_file(earlier, *name); }))
      throw InputError(*name, 0, "only one of --json, --csv and --solved-case can be written here");
  }
}

bool answers_on_standard_output(const Invocation& invocation) {
  return std::ranges::any_of(destinations_of(invocation), is_standard_stream);
}

void write_answers(const Invocation& invocation, const Answer& answer, std::ostream& out) {
  std::optional<matpower::Case> solved;
  if (answer.study != nullptr && !(invocation.json.empty() && invocation.solved_case.empty()))
    solved = matpower::solved_case(*answer.study, answer.result);
  std::string failure;
  const auto write = [&](const std::string& name, const auto& contents) {
    try {
      if (!name.empty()) write_output(name, contents(), out);
    } catch (const Error& error) {
      if (failure.empty()) failure = error.what();
    }
  };
  write(invocation.json, [&] {
    return result_to_json(answer.data, answer.result, answer.history, answer.read_seconds,
                          solved ? &*solved : nullptr);
  });
  write(invocation.csv, [&] { return result_to_csv(answer.data, answer.result); });
  if (solved)
    write(invocation.solved_case, [&] { return solved_case_text(*solved, invocation.solved_case, answer); });
  if (!failure.empty()) throw Error(failure);
}

}  // namespace thalweg
