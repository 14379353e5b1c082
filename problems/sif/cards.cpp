#include "problems/sif/cards.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.hpp"
#include "core/types.hpp"

namespace thalweg::sif {
namespace {

constexpr std::array<std::pair<std::size_t, std::size_t>, 6> field_columns{
    {{2, 3}, {5, 14}, {15, 24}, {25, 36}, {40, 49}, {50, 61}}};

}  // namespace

std::string_view Card::columns(std::size_t first, std::size_t last) const {
  return text.size() < first ? std::string_view{} : text.substr(first - 1, last - first + 1);
}

std::string_view Card::keyword() const { return trim(columns(1, 14)); }

std::string_view Card::field(int number) const {
  for (const int opener : {3, 5}) {
    const auto [first, last] = field_columns[opener - 1];
    if (number >= opener && trim(columns(first, last)).starts_with('$')) return {};
  }
  return trim(columns(field_columns[number - 1].first, field_columns[number - 1].second));
}

std::string_view Card::expression() const {
  const std::string_view all = columns(25, 65);
  return all.substr(0, all.find('$'));
}

double Card::number(int field_number) const {
  const std::string_view digits = field(field_number);
  const double value = digits.empty() ? 0 : parse_fortran_number(digits);
  if (std::isnan(value)) fail(line, "field {} should be a number, not '{}'", field_number, digits);
  return value;
}

void Card::check_columns() const {
  const std::string_view data = columns(1, std::min<std::size_t>(text.find(" $"), 65));
  for (std::size_t k = 0; k < data.size(); ++k) {
    if (data[k] == '\t') fail(line, "a tab in column {}: SIF cards have fixed columns, so use spaces", k + 1);
    if (static_cast<unsigned char>(data[k]) > 126) {
      fail(line, "a character outside ASCII in column {}: SIF allows those only in comments", k + 1);
    }
  }
}

std::vector<Card> split_into_cards(std::string_view text) {
  std::vector<Card> cards;
  for (int line = 1; !text.empty(); ++line) {
    std::string_view content = take_line(text);
    content = content.substr(0, content.find_last_not_of(" \t\f") + 1);
    if (!content.empty() && content.front() != '*') cards.push_back({line, content});
  }
  return cards;
}

double parse_fortran_number(std::string_view text) {
  std::string plain;
  for (const char c : text) {
    if (c == ' ') continue;
    const bool sign = c == '+' || c == '-';
    const bool exponent = c == 'D' || c == 'd' || c == 'E' || c == 'e';
    if (!sign && !exponent && !is_digit(c) && c != '.') return not_a_number;
    if (sign && !plain.empty() && plain.back() != 'e') plain += 'e';
    plain += exponent ? 'e' : c;
  }
  return parse_number(plain).value_or(not_a_number);
}

}  // namespace thalweg::sif
