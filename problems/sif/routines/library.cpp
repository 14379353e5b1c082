#include "problems/sif/routines/library.hpp"

#include <algorithm>

#include "problems/sif/limits.hpp"
#include "problems/sif/routines/declarations.hpp"
#include "problems/sif/routines/statements.hpp"
#include "problems/sif/routines/storage.hpp"

namespace thalweg::sif {
namespace {

bool ends_unit(const SourceStatement& statement) {
  std::string_view text = statement.text;
  return take_word(text, "END") && !is_assignment(statement.text) &&
         (text.empty() || text.starts_with("SUBROUTINE") || text.starts_with("FUNCTION") ||
          text.starts_with("BLOCKDATA") || text.starts_with("PROGRAM"));
}

}  // namespace

Library::Library(std::span<const Card> lines) {
  for (const Card& card : lines) spend(card.text.size(), card.line);
  statements_ = join_statements(lines);
  for (auto first = statements_.begin(); first != statements_.end();) {
    const auto end = std::find_if(first, statements_.end(), ends_unit);
    Unit& unit = units_.emplace_back();
    read_declarations({first, end == statements_.end() ? end : end + 1}, unit, *this);
    if (end == statements_.end())
      fail(lines.back().line, "the file ends before the END of the routine on line {}: is it cut short?",
           unit.line);
    const bool callable = unit.kind == Unit::Kind::function || unit.kind == Unit::Kind::subroutine;
    if (callable && !by_name_.try_emplace(unit.name, Entry{&unit, {}}).second)
      fail(unit.line, "the routine {} is defined twice", unit.name);
    first = end + 1;
  }
  share_storage(units_, *this);
}

Library::Entry& Library::find(std::string_view name, int line) {
  const auto entry = by_name_.find(name);
  if (entry == by_name_.end()) fail(line, "the file has no Fortran routine {}: is it cut short?", name);
  if (entry->second.unit->fault) throw Fault(*entry->second.unit->fault);
  return entry->second;
}

FortranType Library::result_type(std::string_view name, int line) {
  Unit& unit = *find(name, line).unit;
  if (unit.kind != Unit::Kind::function) fail(line, "{} is a subroutine, and has no value", name);
  ExpressionCompiler compiler(*this, unit.scope);
  compiler.move_to(unit.line);
  return compiler.type_of(name);
}

Index Library::request(std::string_view name, int line) {
  Entry& entry = find(name, line);
  if (entry.number) return *entry.number;
  Program::Routine routine{std::string(name)};
  ExpressionCompiler compiler(*this, entry.unit->scope);
  compiler.move_to(entry.unit->line);
  for (const std::string_view dummy : entry.unit->dummies)
    routine.arguments.push_back(*compiler.symbol(dummy).address);
  if (entry.unit->kind == Unit::Kind::function) routine.result = compiler.place(name).address.value_or(0);
  entry.number = size_of(program_.routines);
  program_.routines.push_back(std::move(routine));
  pending_.push_back(&entry);
  return *entry.number;
}

void Library::spend(std::size_t characters, int line) {
  constexpr std::size_t overhead = 8;  // so that many short texts cost what they take
  spent_ += characters + overhead;
  if (spent_ > limits::fortran_text) {
    fail(line, "the Fortran, with its repetitions written out, is longer than the limit of {} characters",
         limits::fortran_text);
  }
}

Program Library::link() && {
  if (!pending_.empty()) {
    for (Unit& unit : units_) {
      if (unit.kind != Unit::Kind::block_data) continue;
      if (unit.fault) throw Fault(*unit.fault);
      initialise_storage(unit, *this);
    }
  }
  while (!pending_.empty()) {
    const auto [unit, number] = *pending_.back();
    pending_.pop_back();
    initialise_storage(*unit, *this);
    program_.routines[*number].entry = size_of(program_.commands);
    compile_statements(*unit, *this);
    program_.routines[*number].exit = size_of(program_.commands);
  }
  return std::move(program_);
}

}  // namespace thalweg::sif
