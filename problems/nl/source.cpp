#include "problems/nl/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "core/errors.hpp"
#include "core/text.hpp"

namespace thalweg::nl {

void Source::switch_to_binary(bool big_endian, bool short_opcodes) {
  binary_ = true;
  swapped_ = big_endian != (std::endian::native == std::endian::big);
  short_opcodes_ = short_opcodes;
}

void Source::fail(std::string_view cause) const {
  if (binary_) throw InputError(file_, 0, fmt::format("at byte {}: {}", at_, cause));
  const bool past_last_line = at_ == bytes_.size() && bytes_.ends_with('\n');
  throw InputError(file_, past_last_line ? line_ - 1 : line_, cause);
}

void Source::need(std::size_t bytes) const {
  if (bytes > bytes_.size() - at_) fail("the file ends in the middle of a segment: is it cut short?");
}

void Source::skip_blanks() {
  while (at_ < bytes_.size() && (bytes_[at_] == ' ' || bytes_[at_] == '\t' || bytes_[at_] == '\r')) ++at_;
}

bool Source::at_end_of_record() {
  if (binary_) return true;
  skip_blanks();
  return at_ == bytes_.size() || bytes_[at_] == '\n' || bytes_[at_] == '#';
}

void Source::skip_record() {
  if (binary_) return;
  while (at_ < bytes_.size()) {
    if (bytes_[at_++] != '\n') continue;
    ++line_;
    return;
  }
}

void Source::end_record() {
  if (!at_end_of_record()) fail(fmt::format("'{}' should not be on this line", word()));
  do {
    skip_record();
  } while (!binary_ && at_ < bytes_.size() && bytes_[at_] <= '#' && at_end_of_record());
}

bool Source::at_end() {
  while (!binary_ && at_ < bytes_.size() && at_end_of_record()) skip_record();
  return at_ == bytes_.size();
}

std::string_view Source::word() {
  if (at_end_of_record()) {
    need(1);
    fail("the line ends where a value should follow");
  }
  const std::size_t first = at_;
  const auto separates = [](char c) { return c == '\n' || c == ' ' || c == '\t' || c == '\r' || c == '#'; };
  while (at_ < bytes_.size() && !separates(bytes_[at_])) ++at_;
  return bytes_.substr(first, at_ - first);
}

template <class T>
T Source::raw() {
  need(sizeof(T));
  std::array<char, sizeof(T)> copy{};
  at_ += bytes_.copy(copy.data(), sizeof(T), at_);
  if (swapped_) std::ranges::reverse(copy);
  return std::bit_cast<T>(copy);
}

char Source::letter() {
  if (!binary_) skip_blanks();
  need(1);
  return bytes_[at_++];
}

std::int64_t Source::integer() {
  if (binary_) return raw<std::int32_t>();
  const std::string_view text = word();
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size())
    fail(fmt::format("'{:.40}' should be a whole number", text));
  return value;
}

Index Source::index(std::int64_t count, std::string_view what) {
  const std::int64_t value = integer();
  if (value < 0 || value >= count)
    fail(fmt::format("there is no {} {}: the file has {}", what, value, count));
  return static_cast<Index>(value);
}

Index Source::count(std::string_view what) {
  const std::int64_t value = integer();
  if (value < 0 || static_cast<std::size_t>(value) > bytes_.size() - at_)
    fail(fmt::format("the rest of the file has no room for {} {}: is it cut short?", value, what));
  return checked_index(value, what);
}

int Source::opcode() {
  const std::int64_t code = short_opcodes_ ? raw<std::int16_t>() : integer();
  if (code < 0 || code > 255) fail(fmt::format("there is no operator o{}", code));
  return static_cast<int>(code);
}

double Source::whole_number(int bytes) {
  if (!binary_) return real();
  return bytes == 2 ? raw<std::int16_t>() : raw<std::int32_t>();
}

double Source::real() {
  const std::string_view text = binary_ ? "NaN" : word();
  const double value = binary_ ? raw<double>() : parse_number(text).value_or(not_a_number);
  if (std::isnan(value)) fail(fmt::format("'{:.40}' should be a number", text));
  return value;
}

std::string_view Source::name() {
  if (!binary_) return word();
  const std::size_t length = count("characters");
  at_ += length;
  return bytes_.substr(at_ - length, length);
}

std::string_view Source::text() {
  if (binary_) return name();
  std::size_t length = 0;
  const char* end = bytes_.data() + bytes_.size();
  const auto [colon, error] = std::from_chars(bytes_.data() + at_, end, length);
  if (error != std::errc{} || colon == end || *colon != ':') fail("a string should follow, as in h3:abc");
  at_ = colon + 1 - bytes_.data();
  need(length);
  const std::string_view characters = bytes_.substr(at_, length);
  at_ += length;
  line_ += static_cast<int>(std::ranges::count(characters, '\n'));
  return characters;
}

}  // namespace thalweg::nl
