#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"

namespace thalweg::sif {

/// Numbers names in the order of their first mention. Reading a large file is mostly look-ups here, which
/// open addressing serves without std::unordered_map's allocation for each name.
class NameTable {
 public:
  static constexpr Index absent = -1;

  Index size() const { return size_of(ends_) - 1; }
  std::string_view name(Index number) const {
    return std::string_view(characters_).substr(ends_[number], ends_[number + 1] - ends_[number]);
  }

  Index find(std::string_view key) const { return slots_[slot_of(key, hash_of(key))].number; }

  /// Also finds a name whose field ends in the first digit of a number typed one column early.
  Index find_on_card(std::string_view field) const;

  /// The name's number, which is size() before the call if the name is new.
  Index add(std::string_view key);

 private:
  struct Slot {
    std::uint32_t hash = 0;
    Index number = absent;
  };

  static std::uint32_t hash_of(std::string_view key) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(key));
  }
  std::size_t slot_of(std::string_view key, std::uint32_t hash) const;

  std::string characters_;
  std::vector<std::size_t> ends_{0};
  std::vector<Slot> slots_{8};
};

}  // namespace thalweg::sif
