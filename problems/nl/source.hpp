#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/types.hpp"

namespace thalweg::nl {

/// The numbers and letters of a .nl file, in its text or its binary form. A record is a line of the text
/// form. Every fault is an InputError with the line, or with the byte in a binary file.
class Source {
 public:
  Source(std::string_view bytes, std::string_view file) : bytes_(bytes), file_(file) {}

  /// What follows is binary.
  void switch_to_binary(bool big_endian, bool short_opcodes);

  /// Passes over empty lines.
  bool at_end();
  bool at_end_of_record();
  /// Throws unless only a comment is left of the record.
  void end_record();
  void skip_record();

  char letter();
  std::int64_t integer();
  /// An integer from 0 to count − 1.
  Index index(std::int64_t count, std::string_view what);
  /// A number of things that the rest of the file has room for, at a byte or more for each.
  Index count(std::string_view what);
  int opcode();
  /// A number that the binary form writes as a 16-bit or 32-bit integer.
  double whole_number(int bytes);
  double real();
  std::string_view name();
  /// A string after its length. It may have any characters.
  std::string_view text();

  std::size_t size() const { return bytes_.size(); }
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void skip_blanks();
  void need(std::size_t bytes) const;
  std::string_view word();
  template <class T>
  T raw();

  std::string_view bytes_, file_;
  std::size_t at_ = 0;
  int line_ = 1;
  bool binary_ = false, swapped_ = false, short_opcodes_ = false;
};

}  // namespace thalweg::nl
