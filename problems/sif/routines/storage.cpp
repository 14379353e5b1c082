#include "problems/sif/routines/storage.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "problems/sif/limits.hpp"
#include "problems/sif/routines/library.hpp"

namespace thalweg::sif {
namespace {

/// Variables at offsets, in words, from one origin.
struct SharedBlock {
  struct Member {
    Symbol* symbol;
    double offset, words;
  };

  int line = 0;
  bool common = false;
  std::vector<Member> members;
};

/// Lays out one unit's shared variables. Blocks other than COMMON ones are added to `locals`.
class StoragePlanner {
 public:
  StoragePlanner(Unit& unit, Library& library, std::deque<SharedBlock>& locals)
      : library_(library), compiler_(library, unit.scope), locals_(locals) {}

  void add_common(SharedBlock& block, std::span<const Unit::Piece> names) {
    block.common = true;
    double offset = 0;
    for (const auto& [line, name] : names) {
      compiler_.move_to(block.line = line);
      if (compiler_.symbol(name).character) continue;
      if (positions_.contains(&compiler_.symbol(name))) fail(line, "{} is in COMMON twice", name);
      offset += join(block, name, offset);
    }
  }

  void add_equivalence(const Unit::Piece& list) {
    compiler_.move_to(list.line);
    std::optional<Position> first;
    for (std::string_view item : split_outside(list.text)) {
      if (std::string_view rest = item; compiler_.symbol(take_name(rest)).character) return;
      const Position next = position_of(item);
      first = first ? merge(*first, next) : next;
    }
  }

 private:
  struct Position {
    SharedBlock* block;
    double offset;
  };

  /// Returns the variable's size.
  double join(SharedBlock& block, std::string_view name, double offset) {
    Symbol& symbol = compiler_.symbol(name);
    if (symbol.dummy || symbol.constant) fail(compiler_.line(), "{} cannot share storage", name);
    compiler_.measure(symbol);
    block.members.push_back({&symbol, offset, symbol.elements * words_of(compiler_.type_of(name))});
    positions_[&symbol] = {&block, offset};
    return block.members.back().words;
  }

  Position position_of(std::string_view item) {
    const std::string_view name = take_name(item);
    Symbol* symbol = &compiler_.symbol(name);
    if (!positions_.contains(symbol)) join(locals_.emplace_back(SharedBlock{compiler_.line()}), name, 0);
    Position position = positions_[symbol];
    if (item.empty()) return position;
    ExpressionGraph graph;
    const auto [number, shift] =
        compiler_.element_number(name, take_parenthesised(item, compiler_.line()), graph);
    if (!graph.is_constant(number) || !(shift >= 0 && shift < symbol->elements))
      fail(compiler_.line(), "EQUIVALENCE needs constant subscripts within {}", name);
    position.offset += shift * words_of(compiler_.type_of(name));
    return position;
  }

  Position merge(Position kept, Position moved) {
    if (moved.block->common) std::swap(kept, moved);
    if (kept.block == moved.block && kept.offset == moved.offset) return kept;
    if (kept.block == moved.block || moved.block->common)
      fail(compiler_.line(), "this EQUIVALENCE contradicts an earlier one or COMMON");
    library_.spend(moved.block->members.size(), compiler_.line());
    for (SharedBlock::Member member : std::exchange(moved.block->members, {})) {
      member.offset += kept.offset - moved.offset;
      kept.block->members.push_back(member);
      positions_[member.symbol] = {kept.block, member.offset};
    }
    return kept;
  }

  Library& library_;
  ExpressionCompiler compiler_;
  std::deque<SharedBlock>& locals_;
  std::map<Symbol*, Position> positions_;
};

void allocate_block(const SharedBlock& block, Program& program) {
  double first = 0, end = 0;
  for (const auto& [symbol, offset, words] : block.members) {
    first = std::min(first, offset);
    end = std::max(end, offset + words);
  }
  const Address origin = program.allocate(end - first, block.line);
  for (const auto& [symbol, offset, words] : block.members)
    symbol->address = origin + static_cast<Index>(offset - first);
}

/// Pairs the variables of one list of a DATA statement with its values.
class DataList {
 public:
  DataList(ExpressionCompiler& compiler, Library& library, std::string_view values)
      : compiler_(compiler), library_(library), values_(split_outside(values)) {}

  void fill(std::span<const std::string_view> items, int depth = 0) {
    for (std::string_view item : items) {
      if (item.starts_with('(')) {
        repeat(split_outside(take_parenthesised(item, compiler_.line())), depth + 1);
      } else {
        fill_variable(item);
      }
    }
  }

  void finish() const {
    if (repeats_ > 0 || next_ < values_.size()) fail(compiler_.line(), "DATA has more values than variables");
  }

 private:
  /// An implied loop, as in (A(I), I = 1, 5).
  void repeat(std::span<const std::string_view> items, int depth) {
    const int line = compiler_.line();
    if (std::cmp_greater(depth, limits::loop_depth))
      fail(line, "loops nested more than {} deep", limits::loop_depth);
    const auto control = std::ranges::find_if(items, is_assignment);
    const std::ptrdiff_t controls = items.end() - control;
    if (controls != 2 && controls != 3) fail(line, "a loop in DATA should end like I = 1, 5");
    std::string_view start = *control;
    Symbol& index = compiler_.symbol(take_name(start));
    const auto whole = [&](std::string_view text) {
      return compiler_.constant_value(text, FortranType::integer);
    };
    const double first = whole(start.substr(1)), step = controls == 3 ? whole(control[2]) : 1;
    const double passes = std::trunc((whole(control[1]) - first + step) / step);
    if (!(std::abs(passes) <= limits::storage))
      fail(line, "a loop in DATA has more passes than the limit of {}", limits::storage);
    const std::optional<double> outside = index.constant;
    for (int pass = 0; pass < passes; ++pass) {
      library_.spend(1, line);
      index.constant = first + pass * step;
      fill({items.begin(), control}, depth);
    }
    index.constant = outside;
  }

  void fill_variable(std::string_view item) {
    library_.spend(item.size(), compiler_.line());
    std::string_view subscripts = item;
    const std::string_view name = take_name(subscripts);
    Symbol& symbol = compiler_.symbol(name);
    compiler_.measure(symbol);
    const double count = subscripts.empty() ? symbol.elements : 1;
    std::optional<ExpressionCompiler::Place> first;
    if (!symbol.character) first = subscripts.empty() ? compiler_.place(name, {}) : compiler_.place(item);
    if (first && !first->address) fail(compiler_.line(), "DATA cannot set {}", item.substr(0, 40));
    if (!(count <= limits::storage))
      fail(compiler_.line(), "{} is larger than the limit of {} words", name, limits::storage);
    library_.spend(static_cast<std::size_t>(count), compiler_.line());
    for (int k = 0; k < count; ++k) {
      const bool fresh = take_value();
      if (!first) continue;
      if (fresh || k == 0) number_ = value_ == "'" ? 0 : compiler_.constant_value(value_, first->type);
      compiler_.program().memory[*first->address + k * words_of(first->type)] = number_;
    }
  }

  /// Returns false if it repeats the last one.
  bool take_value() {
    const bool fresh = repeats_ == 0;
    while (repeats_ == 0) {
      if (next_ == values_.size()) fail(compiler_.line(), "DATA has more variables than values");
      value_ = values_[next_++];
      repeats_ = 1;
      if (const std::size_t star = find_outside(value_, '*'); star != std::string_view::npos) {
        repeats_ = std::max(0.0, compiler_.constant_value(value_.substr(0, star), FortranType::integer));
        value_.remove_prefix(star + 1);
      }
    }
    --repeats_;
    return fresh;
  }

  ExpressionCompiler& compiler_;
  Library& library_;
  std::vector<std::string_view> values_;
  std::size_t next_ = 0;
  std::string_view value_;
  double repeats_ = 0, number_ = 0;
};

}  // namespace

void share_storage(std::deque<Unit>& units, Library& library) {
  std::map<std::string_view, SharedBlock> commons;
  std::deque<SharedBlock> locals;
  for (Unit& unit : units) {
    if (unit.fault) continue;
    try {
      StoragePlanner planner(unit, library, locals);
      for (const auto& [name, members] : unit.commons) planner.add_common(commons[name], members);
      for (const Unit::Piece& list : unit.equivalences) planner.add_equivalence(list);
    } catch (const Fault& fault) {
      unit.fault = fault;
    }
  }
  for (const auto& [name, block] : commons) allocate_block(block, library.program());
  for (const SharedBlock& block : locals) allocate_block(block, library.program());
}

void initialise_storage(Unit& unit, Library& library) {
  ExpressionCompiler compiler(library, unit.scope);
  for (const auto& [line, text] : unit.data) {
    compiler.move_to(line);
    const std::vector<std::string_view> parts = split_outside(text, '/');
    if (parts.size() % 2 == 0 || !parts.back().empty()) fail(line, "DATA should be like A, B / 1, 2 /");
    for (std::size_t k = 0; k + 1 < parts.size(); k += 2) {
      std::string_view variables = parts[k];
      take_word(variables, ",");
      DataList list(compiler, library, parts[k + 1]);
      list.fill(split_outside(variables));
      list.finish();
    }
  }
  for (const auto& [line, text] : unit.initialised) {
    compiler.move_to(line);
    std::string_view rest = text;
    const std::string_view name = take_name(rest);
    if (compiler.symbol(name).character) continue;
    const ExpressionCompiler::Place place = compiler.place(name);
    if (!place.address) fail(line, "an argument cannot have an initial value");
    const double value = compiler.constant_value(rest.substr(rest.find('=') + 1), place.type);
    library.program().memory[*place.address] = value;
  }
}

}  // namespace thalweg::sif
