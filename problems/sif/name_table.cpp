#include "problems/sif/name_table.hpp"

#include <utility>

namespace thalweg::sif {

std::size_t NameTable::slot_of(std::string_view key, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot slot = slots_[at];
    if (slot.number == absent || (slot.hash == hash && name(slot.number) == key)) return at;
  }
}

Index NameTable::find_on_card(std::string_view field) const {
  const Index number = find(field);
  constexpr std::size_t field_width = 10;
  if (number != absent || field.size() != field_width || field[field_width - 2] != ' ') return number;
  return find(field.substr(0, field.find(' ')));
}

Index NameTable::add(std::string_view key) {
  const std::uint32_t hash = hash_of(key);
  Slot& slot = slots_[slot_of(key, hash)];
  if (slot.number != absent) return slot.number;
  slot = {hash, size()};
  characters_ += key;
  ends_.push_back(characters_.size());
  if (2 * ends_.size() > slots_.size()) {
    for (const Slot old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (old.number != absent) slots_[slot_of(name(old.number), old.hash)] = old;
    }
  }
  return size() - 1;
}

}  // namespace thalweg::sif
