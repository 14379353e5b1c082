#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace thalweg::campaign {

struct Member {
  std::string name;  ///< the file's stem, with a number added if an earlier member has the same
  std::filesystem::path file;
};

/// The models in a folder, by name; or those that a file lists, one on each line. A listed name is relative
/// to the list, or else is what `thalweg solve` takes. Throws InputError.
std::vector<Member> list_collection(const std::filesystem::path& folder_or_list);

/// Part `index` of `count`, which takes every count-th member.
struct Shard {
  /// From "i/n". Slurm arrays count from 0 or from 1, so n/n is 0/n. Throws an Error.
  static Shard parse(std::string_view text);

  bool has(std::size_t place) const { return place % count == (index + count - 1) % count; }

  std::size_t index = 1, count = 1;
};

}  // namespace thalweg::campaign
