#include "interfaces/campaign/collection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "problems/read_model.hpp"

namespace thalweg::campaign {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> files_in_folder(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    std::error_code ignored;
    if (!model_format(entry.path()).empty() && !entry.is_directory(ignored)) files.push_back(entry.path());
  }
  if (error) throw InputError(folder.string(), 0, "cannot list: " + error.message());
  std::ranges::sort(files);
  return files;
}

std::vector<fs::path> files_in_list(const fs::path& list) {
  if (!model_format(list).empty()) return {list};
  const std::string text = read_text_file(list);
  std::vector<fs::path> files;
  std::string_view rest = text;
  for (int line = 1; !rest.empty(); ++line) {
    std::string_view name = trim(take_line(rest));
    if (name.empty() || name.starts_with('#')) continue;
    if (name.size() >= 2 && name.starts_with('"') && name.ends_with('"'))
      name = name.substr(1, name.size() - 2);
    std::error_code ignored;
    try {
      const fs::path beside = list.parent_path() / name;
      files.push_back(fs::is_regular_file(beside, ignored) ? beside : locate_model(std::string(name)));
    } catch (const InputError& error) {
      throw InputError(list.string(), line, error.what());
    }
    if (!fs::is_regular_file(files.back(), ignored))
      throw InputError(list.string(), line, fmt::format("{}: no such file", name));
  }
  return files;
}

}  // namespace

std::vector<Member> list_collection(const fs::path& folder_or_list) {
  std::error_code ignored;
  const std::vector<fs::path> files = fs::is_directory(folder_or_list, ignored)
                                          ? files_in_folder(folder_or_list)
                                          : files_in_list(folder_or_list);
  if (files.empty()) throw InputError(folder_or_list.string(), 0, "it has no .sif, .nl or .m file");
  std::vector<Member> members;
  std::set<std::string> taken;
  for (const fs::path& file : files) {
    const std::string stem = model_stem(file).filename();
    std::string name = stem;
    for (int copy = 2; !taken.insert(name).second; ++copy) name = fmt::format("{}-{}", stem, copy);
    members.push_back({std::move(name), file});
  }
  return members;
}

Shard Shard::parse(std::string_view text) {
  const std::size_t slash = std::min(text.find('/'), text.size());
  const double index = parse_number(text.substr(0, slash)).value_or(-1);
  const double count = parse_number(text.substr(std::min(slash + 1, text.size()))).value_or(-1);
  if (!(index >= 0 && index <= count && count >= 1 && count <= 1e9) || index != std::floor(index) ||
      count != std::floor(count))
    throw Error(
        fmt::format("--shard takes i/n, with whole numbers and i from 0 or 1 up to n, not '{}'", text));
  return {static_cast<std::size_t>(index == 0 ? count : index), static_cast<std::size_t>(count)};
}

}  // namespace thalweg::campaign
