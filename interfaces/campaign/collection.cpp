#include "interfaces/campaign/collection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "interfaces/streams.hpp"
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

/// A list that is not UTF-8 has been read as Latin-1, but its bytes may be just what its files are called.
std::string as_latin1(std::string_view text) {
  std::string bytes;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const bool widened = (text[k] == '\xC2' || text[k] == '\xC3') && k + 1 < text.size();
    bytes += widened ? static_cast<char>((text[k] & 3) << 6 | (text[k + 1] & 0x3F)) : text[k];
    k += widened ? 1 : 0;
  }
  return bytes;
}

/// Beside the list, or as the command line would find it.
fs::path find_listed(const fs::path& list, const std::string& name) {
  std::error_code ignored;
  for (const fs::path& file : {list.parent_path() / name, fs::path(name),
                               list.parent_path() / as_latin1(name), fs::path(as_latin1(name))}) {
    if (fs::is_regular_file(file, ignored)) return file;
  }
  return locate_model(name);
}

std::vector<fs::path> files_in_list(const fs::path& list) {
  if (!model_format(list).empty()) return {list};
  const std::string text = read_input_text(list);
  std::vector<fs::path> files;
  std::string_view rest = text;
  for (int line = 1; !rest.empty(); ++line) {
    std::string_view name = trim(take_line(rest));
    if (name.empty() || name.starts_with('#')) continue;
    if (name.size() >= 2 && name.starts_with('"') && name.ends_with('"'))
      name = name.substr(1, name.size() - 2);
    std::error_code ignored;
    try {
      files.push_back(find_listed(list, std::string(name)));
    } catch (const InputError& error) {
      throw InputError(input_name(list), line, error.what());
    }
    if (!fs::is_regular_file(files.back(), ignored))
      throw InputError(input_name(list), line, fmt::format("{}: no such file", name));
  }
  return files;
}

}  // namespace

std::vector<Member> list_collection(const fs::path& folder_or_list) {
  std::error_code ignored;
  const std::vector<fs::path> files = fs::is_directory(folder_or_list, ignored)
                                          ? files_in_folder(folder_or_list)
                                          : files_in_list(folder_or_list);
  if (files.empty())
    throw InputError(input_name(folder_or_list), 0, "it has no .sif, .nl, .mps, .qps or .m file");
  std::vector<Member> members;
  std::set<std::string> taken;
  for (const fs::path& file : files) {
    // The name must come back from the CSV file as it went in, or the problem would be solved again.
    std::string stem = as_utf8(model_stem(file).filename().native());
    std::ranges::replace(stem, '\r', ' ');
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
