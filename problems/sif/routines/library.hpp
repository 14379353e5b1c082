#pragma once

#include <deque>

#include "problems/sif/routines/unit.hpp"

namespace thalweg::sif {

/// The Fortran routines that a file carries. Only those that a value needs are compiled, so the others may
/// use what is not supported. Everything throws a Fault.
class Library {
 public:
  explicit Library(std::span<const Card> lines);
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;

  Program& program() { return program_; }

  bool has(std::string_view name) const { return by_name_.contains(name); }
  FortranType result_type(std::string_view name, int line);
  /// The routine's number in the program. It will be compiled by link().
  Index request(std::string_view name, int line);

  /// Counts text towards the limit on what may be compiled, which repetition could otherwise evade.
  void spend(std::size_t characters, int line);

  /// Compiles the routines that were requested, and those that they request.
  Program link() &&;

 private:
  struct Entry {
    Unit* unit;
    std::optional<Index> number;
  };

  Entry& find(std::string_view name, int line);

  std::vector<SourceStatement> statements_;
  std::deque<Unit> units_;
  std::map<std::string_view, Entry> by_name_;
  std::vector<const Entry*> pending_;
  Program program_;
  std::size_t spent_ = 0;
};

}  // namespace thalweg::sif
