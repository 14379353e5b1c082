#include "problems/sif/routines/statements.hpp"

#include <algorithm>
#include <set>

#include "core/text.hpp"

namespace thalweg::sif {
namespace {

class StatementCompiler {
 public:
  StatementCompiler(Unit& unit, Library& library) : unit_(unit), c_(library, unit.scope) {}

  void run() && {
    const Index entry = here();
    c_.move_to(unit_.line);
    for (const std::string_view dummy : unit_.dummies) c_.measure(c_.symbol(dummy));
    for (const SourceStatement* statement : unit_.body) {
      c_.move_to(statement->line);
      if (statement->label != 0) define_label(statement->label);
      if (statement == unit_.body.back()) break;
      compile(statement->text);
      while (statement->label != 0 && !open_.empty() && open_.back().last_label == statement->label)
        close_loop();
    }
    if (!open_.empty()) fail(open_.back().line, "this {} is not closed", open_.back().loop ? "DO" : "IF");
    put(exit_);
    for (Command& command : std::span(c_.program().commands).subspan(entry)) {
      if (!command.jumps()) continue;
      const Target& target = targets_[command.target];
      if (!target.position) fail(command.line, "no statement has the label {}", target.label);
      command.target = *target.position;
    }
  }

 private:
  using Code = Command::Code;

  /// Jumps name a target by its number until the unit ends.
  struct Target {
    int label = 0;
    std::optional<Index> position;
  };
  /// An open DO or block IF.
  struct Construct {
    int line;
    bool loop;
    Index next, end;  ///< the next pass or the next ELSE, and what follows the construct
    int last_label = 0;
    Index top = 0;
    /// The loop counts in a word of its own, so that it can be pruned though other loops share its index.
    std::optional<ExpressionCompiler::Place> index{};
    Symbol* index_symbol = nullptr;  ///< if the name stands for that word meanwhile
    Address counter = 0, step = 0, passes = 0;
  };

  int line() const { return c_.line(); }
  Index here() { return size_of(c_.program().commands); }

  Index new_target(int label = 0) {
    targets_.push_back({label, {}});
    return size_of(targets_) - 1;
  }
  void put(Index target) { targets_[target].position = here(); }
  void jump(Index target) { c_.emit({Code::jump, target}); }

  Index target_of(int label) {
    const auto [entry, added] = labels_.try_emplace(label);
    if (added) entry->second = new_target(label);
    return entry->second;
  }

  int label_in(std::string_view text) const {
    std::string_view rest = text;
    const int label = take_label(rest);
    if (label == 0 || !rest.empty()) fail(line(), "'{}' should be a label", text.substr(0, 12));
    return label;
  }

  void define_label(int label) {
    const Index target = target_of(label);
    if (targets_[target].position) fail(line(), "the label {} is used twice", label);
    put(target);
  }

  void jump_unless(std::string_view condition, Index target) {
    c_.emit({Code::jump_unless, target, c_.value(condition, FortranType::logical)});
  }

  void jump_if(Op relation, Address value, double other, int label) {
    const Address holds = c_.temporary();
    c_.emit({Code::compute, holds, value, c_.constant(other), 0, relation});
    c_.emit({Code::jump_if, target_of(label), holds});
  }

  Construct& innermost(bool loop, std::string_view statement) {
    if (open_.empty() || open_.back().loop != loop)
      fail(line(), "{} belongs to no {}", statement, loop ? "DO" : "IF");
    return open_.back();
  }

  void compile(std::string_view text) {
    if (is_assignment(text)) {
      if (!define_function(text)) compile_simple(text);
      return;
    }
    executing_ = true;
    if (text.starts_with("IF(")) {
      compile_if(text.substr(2));
    } else if (take_word(text, "ELSE")) {
      compile_else(text);
    } else if (text == "ENDIF") {
      put(innermost(false, "END IF").next);
      put(open_.back().end);
      open_.pop_back();
    } else if (text == "ENDDO") {
      if (innermost(true, "END DO").last_label == 0) close_loop();
    } else if (take_word(text, "DO")) {
      open_loop(text);
    } else {
      compile_simple(text);
    }
  }

  /// Before the first executable statement, F(X) = ... defines a function unless F is an array.
  bool define_function(std::string_view text) {
    Symbol& symbol = c_.symbol(take_name(text));
    executing_ = executing_ || !text.starts_with('(') || !symbol.bounds.empty() || symbol.character;
    if (executing_) return false;
    const std::vector<std::string_view> dummies = split_outside(take_parenthesised(text, line()));
    for (std::string_view dummy : dummies) {
      if (take_name(dummy).empty() || !dummy.empty())
        fail(line(), "this assigns to an array that is not declared");
    }
    symbol.function = {dummies, text.substr(1)};
    return true;
  }

  /// The statements that may follow a logical IF.
  void compile_simple(std::string_view text) {
    const auto starts_with = [&](std::initializer_list<std::string_view> words) {
      return std::ranges::any_of(words, [&](std::string_view word) { return text.starts_with(word); });
    };
    if (is_assignment(text)) {
      const std::size_t equals = find_outside(text, '=');
      c_.assign(text.substr(0, equals), text.substr(equals + 1));
    } else if (take_word(text, "GOTO")) {
      compile_go_to(text);
    } else if (take_word(text, "CALL")) {
      const std::string_view name = take_name(text);
      c_.call(name, text.empty() ? text : take_parenthesised(text, line()));
      if (!text.empty()) fail(line(), "unexpected '{}' after the call", text.substr(0, 12));
    } else if (take_word(text, "ASSIGN")) {
      const int label = take_label(text);
      if (!take_word(text, "TO")) fail(line(), "ASSIGN should be like ASSIGN 10 TO I");
      c_.assign(text, std::to_string(label));
    } else if (text == "RETURN") {
      jump(exit_);
    } else if (text == "EXIT" || text == "CYCLE") {
      const auto loop = std::find_if(open_.rbegin(), open_.rend(), [](const Construct& c) { return c.loop; });
      if (loop == open_.rend()) fail(line(), "{} belongs to no DO", text);
      jump(text == "EXIT" ? loop->end : loop->next);
    } else if (text.starts_with("STOP")) {
      c_.emit({Code::stop});
    } else if (starts_with({"READ", "INQUIRE"})) {
      fail(line(), "a routine cannot read input");
    } else if (text.starts_with("ENTRY")) {
      fail(line(), "ENTRY is not supported");
    } else if (text != "CONTINUE" &&
               !starts_with({"WRITE(", "PRINT", "PAUSE", "OPEN(", "CLOSE(", "REWIND"})) {
      fail(line(), "'{}' is not a Fortran 77 statement that can stand here", text.substr(0, 40));
    }
  }

  void compile_if(std::string_view text) {
    const std::string_view condition = take_parenthesised(text, line());
    if (!text.empty() && is_digit(text[0])) return compile_arithmetic_if(condition, text);
    const Index next = new_target();
    jump_unless(condition, next);
    if (text == "THEN") return open_.push_back({line(), false, next, new_target()});
    if (text.starts_with("IF(") && !is_assignment(text)) {
      text.remove_prefix(2);
      const std::string_view number = take_parenthesised(text, line());
      compile_arithmetic_if(number, text);
    } else {
      compile_simple(text);
    }
    put(next);
  }

  void compile_arithmetic_if(std::string_view number, std::string_view list) {
    const std::vector<std::string_view> labels = split_outside(list);
    if (labels.size() != 3) fail(line(), "an arithmetic IF needs three labels");
    const Address value = c_.value(number, FortranType::real);
    jump_if(Op::less, value, 0, label_in(labels[0]));
    jump_if(Op::equal, value, 0, label_in(labels[1]));
    jump(target_of(label_in(labels[2])));
  }

  void compile_else(std::string_view text) {
    Construct& block = innermost(false, "ELSE");
    jump(block.end);
    put(block.next);
    block.next = new_target();
    if (text.empty()) return;
    if (take_word(text, "IF")) jump_unless(take_parenthesised(text, line()), block.next);
    if (text != "THEN") fail(line(), "ELSE IF should end with THEN");
  }

  void compile_go_to(std::string_view text) {
    if (text.starts_with('(')) {
      const std::vector<std::string_view> labels = split_outside(take_parenthesised(text, line()));
      take_word(text, ",");
      const Address choice = c_.value(text, FortranType::integer);
      for (int k = 0; k < size_of(labels); ++k) jump_if(Op::equal, choice, k + 1, label_in(labels[k]));
    } else if (const std::string_view name = take_name(text); !name.empty()) {
      const Address choice = c_.value(name, FortranType::integer);
      for (const int label : assigned_labels()) jump_if(Op::equal, choice, label, label);
      c_.emit({Code::stop});
    } else {
      jump(target_of(label_in(text)));
    }
  }

  /// The labels of executable statements that some ASSIGN names.
  const std::set<int>& assigned_labels() {
    if (assigned_) return *assigned_;
    std::set<int> named;
    for (const SourceStatement* statement : unit_.body) {
      std::string_view text = statement->text;
      text.remove_prefix(std::min(text.find("ASSIGN"), text.size()));
      if (take_word(text, "ASSIGN")) named.insert(take_label(text));
    }
    assigned_.emplace();
    for (const SourceStatement* statement : unit_.body) {
      if (statement->label != 0 && named.contains(statement->label)) assigned_->insert(statement->label);
    }
    return *assigned_;
  }

  void open_loop(std::string_view text) {
    Construct loop{line(), true, new_target(), new_target(), take_label(text), new_target()};
    take_word(text, ",");
    if (find_outside(text, '=') != std::string_view::npos) {
      count_passes(text, loop);
      c_.emit({Code::jump_unless, loop.end, loop.passes});
    }
    put(loop.top);
    if (!loop.index && take_word(text, "WHILE")) jump_unless(take_parenthesised(text, line()), loop.end);
    if (!loop.index && !text.empty()) fail(line(), "DO should be like DO 10 I = 1, N");
    open_.push_back(loop);
  }

  /// The number of passes is fixed before the first.
  void count_passes(std::string_view text, Construct& loop) {
    const std::size_t equals = find_outside(text, '=');
    const std::vector<std::string_view> range = split_outside(text.substr(equals + 1));
    if (range.size() != 2 && range.size() != 3) fail(line(), "DO should be like DO 10 I = 1, N");
    loop.index = c_.place(text.substr(0, equals));
    ExpressionGraph g;
    const NodeId first = c_.parse_as(range[0], loop.index->type, g);
    const NodeId last = c_.parse_as(range[1], loop.index->type, g);
    const NodeId step = range.size() == 3 ? c_.parse_as(range[2], loop.index->type, g) : g.constant(1);
    if (g.equals(step, 0)) fail(line(), "the loop's increment is zero");
    const NodeId passes = g.apply(Op::truncate, g.divide(g.add(last, g.subtract(step, first)), step));
    const NodeId zero = g.constant(0);
    loop.passes = c_.lower(g, g.select(g.apply(Op::less, zero, passes), passes, zero), c_.temporary());
    loop.step = c_.lower(g, step, c_.temporary());
    loop.counter = c_.lower(g, first, c_.temporary());
    c_.store(*loop.index, g, g.variable(loop.counter));
    Symbol& symbol = c_.symbol(text.substr(0, equals));
    if (loop.index->address && symbol.address == loop.index->address) {
      loop.index_symbol = &symbol;
      symbol.address = loop.counter;
    }
  }

  void close_loop() {
    const Construct loop = open_.back();
    open_.pop_back();
    put(loop.next);
    if (loop.index) {
      ExpressionGraph g;
      const NodeId sum = g.add(g.variable(loop.counter), g.variable(loop.step));
      c_.lower(g, loop.index->type == FortranType::single ? g.apply(Op::to_single, sum) : sum, loop.counter);
      c_.store(*loop.index, g, g.variable(loop.counter));
      if (loop.index_symbol != nullptr) loop.index_symbol->address = loop.index->address;
      c_.emit({Code::compute, loop.passes, loop.passes, c_.constant(1), 0, Op::subtract});
      c_.emit({Code::jump_if, loop.top, loop.passes});
    } else {
      jump(loop.top);
    }
    put(loop.end);
  }

  Unit& unit_;
  ExpressionCompiler c_;
  std::vector<Target> targets_;
  Index exit_ = new_target();
  std::map<int, Index> labels_;
  std::optional<std::set<int>> assigned_;
  std::vector<Construct> open_;
  bool executing_ = false;
};

}  // namespace

void compile_statements(Unit& unit, Library& library) { StatementCompiler(unit, library).run(); }

}  // namespace thalweg::sif
