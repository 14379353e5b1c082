#include "problems/sif/reader.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "problems/sif/assemble.hpp"
#include "problems/sif/data_part.hpp"
#include "problems/sif/function_part.hpp"

namespace thalweg::sif {
namespace {

bool opens_with(const Card& card, std::string_view word) {
  return card.text.starts_with(word) && (card.text.size() == word.size() || card.text[word.size()] == ' ');
}

/// Removes one part from the front of `cards`, and returns it without its ENDATA.
std::span<const Card> take_part(std::span<const Card>& cards) {
  const auto end = std::ranges::find_if(cards, [](const Card& card) { return opens_with(card, "ENDATA"); });
  if (end == cards.end()) {
    fail(cards.back().line, "the file ends before the ENDATA of the part opened on line {}: is it cut short?",
         cards.front().line);
  }
  const std::span<const Card> part(cards.begin(), end);
  cards = cards.subspan(part.size() + 1);
  return part;
}

PatternModel read_cards(std::span<const Card> cards, const ParameterValues& parameters) {
  if (cards.empty()) fail(1, "the file has no cards: a SIF file starts with NAME");
  if (!opens_with(cards.front(), "NAME")) {
    cards.front().check_columns();
    fail(cards.front().line, "a SIF file starts with NAME in column 1");
  }
  Data data = read_data_part(take_part(cards), parameters);
  // Whatever stands outside the parts is Fortran.
  std::span<const Card> element_cards, group_cards;
  std::vector<Card> fortran;
  while (!cards.empty()) {
    if (opens_with(cards.front(), "ELEMENTS")) {
      element_cards = take_part(cards).subspan(1);
    } else if (opens_with(cards.front(), "GROUPS")) {
      group_cards = take_part(cards).subspan(1);
    } else {
      fortran.push_back(cards.front());
      cards = cards.subspan(1);
    }
  }
  Library library(fortran);
  const CompiledTypes elements = read_function_part(element_cards, data.elements, library);
  const CompiledTypes groups = read_function_part(group_cards, data.groups, library);
  Definitions definitions = define_types(std::move(library).link(), data, elements, groups);
  return assemble(std::move(data), std::move(definitions));
}

}  // namespace

PatternModel read(std::string_view text, std::string_view file, const ParameterValues& parameters) {
  try {
    return read_cards(split_into_cards(text), parameters);
  } catch (const Fault& fault) {
    throw InputError(file, fault.line, fault.what());
  }
}

}  // namespace thalweg::sif
