#include "problems/matpower/matlab/parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/text.hpp"

namespace thalweg::matlab {
namespace {

/// From the loosest to the tightest.
enum class Binding : std::uint8_t { either, both, or_each, and_each, comparison, range, sum, product, power };

struct Infix {
  std::string_view word;
  Binding binding;
};

// A word comes before those that it begins with.
constexpr Infix infixes[] = {
    {"||", Binding::either},     {"&&", Binding::both},       {"|", Binding::or_each},
    {"&", Binding::and_each},    {"==", Binding::comparison}, {"~=", Binding::comparison},
    {"!=", Binding::comparison}, {"<=", Binding::comparison}, {">=", Binding::comparison},
    {"<", Binding::comparison},  {">", Binding::comparison},  {":", Binding::range},
    {"+", Binding::sum},         {"-", Binding::sum},         {"*", Binding::product},
    {"/", Binding::product},     {"\\", Binding::product},    {".*", Binding::product},
    {"./", Binding::product},    {".\\", Binding::product},   {"^", Binding::power},
    {".^", Binding::power}};

class Parser {
 public:
  Parser(Scanner& scanner, Context& context) : scanner_(scanner), context_(context) {}

  /// Takes the operators that bind at least as tightly as `loosest`.
  Node expression(Binding loosest = Binding::either) {
    Node left = operand(false);
    for (bool open_range = false;;) {
      const Infix* infix = peek_infix();
      if (infix == nullptr || infix->binding < loosest) return left;
      scanner_.take(infix->word);
      const bool is_range = infix->binding == Binding::range;
      const bool is_step = is_range && open_range;
      if (!is_step)
        left = around(is_range ? Node::Kind::range : Node::Kind::binary, infix->word, std::move(left));
      adopt(left, expression(static_cast<Binding>(static_cast<int>(infix->binding) + 1)));
      open_range = is_range && !is_step;
    }
  }

 private:
  /// Within [] and {}, blanks separate entries. Within (), even line ends are blanks.
  enum class Within : std::uint8_t { nothing, parentheses, brackets };

  static constexpr int deepest = 100, tallest = 500, most_nodes = 4'000'000;

  Node leaf(Node::Kind kind, std::string_view word = {}) {
    if (++nodes_ > most_nodes)
      scanner_.fail("the limit for a statement is 4 million terms, not counting rows of plain numbers");
    context_.spend(4);
    return {kind, scanner_.line(), word};
  }

  void adopt(Node& parent, Node child) const {
    parent.height = std::max(parent.height, child.height + 1);
    if (parent.height > tallest)
      scanner_.fail(fmt::format("the limit for an expression is {} operations in a row", tallest));
    parent.children.push_back(std::move(child));
  }

  Node around(Node::Kind kind, std::string_view word, Node child) {
    Node parent = leaf(kind, word);
    adopt(parent, std::move(child));
    return parent;
  }

  void skip_space() {
    do {
      spaced_ = scanner_.skip_space() || spaced_;
    } while (within_ == Within::parentheses && scanner_.take('\n'));
  }

  /// Whether a blank has come since the last operand, where that may begin a new entry.
  bool may_begin_entry() const { return spaced_ && within_ == Within::brackets; }

  const Infix* peek_infix() {
    skip_space();
    const auto* found =
        std::ranges::find_if(infixes, [&](const Infix& infix) { return scanner_.sees(infix.word); });
    if (found == std::end(infixes)) return nullptr;
    const char next = scanner_.peek(found->word.size());
    if (next == '=' && found->binding >= Binding::sum) return nullptr;  // as in +=
    // [1 - 2] has one entry, and [1 -2] has two.
    const bool is_sign = found->binding == Binding::sum && may_begin_entry() && next != ' ' && next != '\t' &&
                         !(next == '.' && scanner_.peek(2) == '.');
    return is_sign ? nullptr : found;
  }

  /// Signs bind more loosely than powers and transpositions, which go from left to right.
  Node operand(bool is_exponent) {
    if (++depth_ > deepest) scanner_.fail(fmt::format("expressions may be nested {} deep", deepest));
    skip_space();
    Node node = signed_operand(is_exponent);
    --depth_;
    return node;
  }

  Node signed_operand(bool is_exponent) {
    for (const std::string_view sign : {"-", "+", "~", "!"}) {
      if (!scanner_.take(sign)) continue;
      skip_space();
      if (sign == "~" && (scanner_.peek() == ',' || scanner_.peek() == ']'))
        return leaf(Node::Kind::name, sign);
      return around(Node::Kind::unary, sign, operand(is_exponent));
    }
    Node node = primary();
    for (spaced_ = false;;) {
      skip_space();
      if (take_selector(node) || (!is_exponent && take_transposition(node))) {
        spaced_ = false;
        continue;
      }
      const Infix* infix = peek_infix();
      if (is_exponent || infix == nullptr || infix->binding != Binding::power) return node;
      scanner_.take(infix->word);
      node = around(Node::Kind::binary, infix->word, std::move(node));
      adopt(node, operand(true));
    }
  }

  bool take_transposition(Node& node) {
    if (may_begin_entry() || !(scanner_.take('\'') || scanner_.take(".'"))) return false;
    node = around(Node::Kind::unary, "'", std::move(node));
    return true;
  }

  bool take_selector(Node& node) {
    if (may_begin_entry() || node.kind == Node::Kind::number) return false;
    if (scanner_.take('(')) {
      node = around(Node::Kind::index, {}, std::move(node));
      read_list(node, ')');
    } else if (scanner_.take('{')) {
      node = around(Node::Kind::cell_index, {}, std::move(node));
      read_list(node, '}');
    } else if (scanner_.take(".(")) {
      node = around(Node::Kind::field, {}, std::move(node));
      adopt(node, parenthesised());
    } else if (scanner_.peek() == '.' && (is_letter(scanner_.peek(1)) || scanner_.peek(1) == '_')) {
      scanner_.take('.');
      node = around(Node::Kind::field, scanner_.read_name(), std::move(node));
    } else {
      return false;
    }
    return true;
  }

  Node primary() {
    const char c = scanner_.peek();
    if (is_digit(c) || (c == '.' && is_digit(scanner_.peek(1)))) return number();
    if (c == '\'' || c == '"') return leaf(Node::Kind::string, scanner_.read_string());
    if (scanner_.take('(')) return around(Node::Kind::unary, "(", parenthesised());
    if (scanner_.take('[')) return rows(Node::Kind::matrix, ']');
    if (scanner_.take('{')) return rows(Node::Kind::cells, '}');
    if (scanner_.take('@')) return handle();
    const std::string_view name = scanner_.read_name();
    if (name.empty()) scanner_.expected("a value");
    return leaf(name == "end" ? Node::Kind::end : Node::Kind::name, name);
  }

  Node number() {
    Node node = leaf(Node::Kind::number);
    node.number = scanner_.read_number();
    const std::string_view unit = scanner_.read_name();
    if (unit == "i" || unit == "j") return leaf(Node::Kind::unsupported, "a complex number");
    if (!unit.empty()) scanner_.fail(fmt::format("'{}{:.40}' should be a number", node.number, unit));
    if (scanner_.peek() == '.' && is_digit(scanner_.peek(1)))
      scanner_.fail("a number has a second decimal point");
    return node;
  }

  Node handle() {
    Node node = leaf(Node::Kind::unsupported, "a function handle");
    if (scanner_.take('(')) read_list(node, ')');
    if (++depth_ > deepest) scanner_.fail(fmt::format("expressions may be nested {} deep", deepest));
    expression();
    --depth_;
    return node;
  }

  Node parenthesised() {
    const Within outer = std::exchange(within_, Within::parentheses);
    Node node = expression();
    if (!scanner_.take(')')) scanner_.expected("')'");
    within_ = outer;
    return node;
  }

  void read_list(Node& parent, char closing) {
    const Within outer = std::exchange(within_, Within::parentheses);
    skip_space();
    for (bool more = scanner_.peek() != closing; more; more = scanner_.take(',')) {
      skip_space();
      adopt(parent, scanner_.take(':') ? leaf(Node::Kind::colon) : expression());
      skip_space();
    }
    if (!scanner_.take(closing)) scanner_.expected(fmt::format("',' or '{}'", closing));
    within_ = outer;
  }

  Node rows(Node::Kind kind, char closing) {
    Node node = leaf(kind);
    const Within outer = std::exchange(within_, Within::brackets);
    std::vector<double> entries;
    for (scanner_.skip_space(); !scanner_.take(closing); scanner_.skip_space()) {
      if (scanner_.peek() == '\0')
        scanner_.fail(fmt::format("the file ends in the {} opened on line {}: is it cut short?",
                                  kind == Node::Kind::matrix ? "matrix" : "cell array", node.line));
      if (scanner_.take(';') || scanner_.take('\n')) continue;
      const int line = scanner_.line();
      entries.clear();
      if (kind == Node::Kind::matrix && scanner_.read_plain_row(entries)) {
        add_plain_row(node, entries, line);
      } else {
        adopt(node, row(closing));
      }
    }
    within_ = outer;
    return node;
  }

  /// Nearly all of a case is such rows, which get no nodes of their own.
  void add_plain_row(Node& matrix, const std::vector<double>& entries, int line) {
    if (matrix.children.empty() || !matrix.children.back().table ||
        matrix.children.back().table->columns != size_of(entries)) {
      adopt(matrix, leaf(Node::Kind::table));
      matrix.children.back().line = line;
      matrix.children.back().table = std::make_shared<Value>(Value{.columns = size_of(entries)});
      context_.spend(32);
    }
    Value& table = *matrix.children.back().table;
    table.entries.insert(table.entries.end(), entries.begin(), entries.end());
    table.row_lines.push_back(line);
    ++table.rows;
  }

  Node row(char closing) {
    Node node = leaf(Node::Kind::row);
    const auto at_end = [&] {
      const char c = scanner_.peek();
      return c == closing || c == ';' || c == '\n' || c == '\0';
    };
    while (!at_end()) {
      adopt(node, expression());
      if (!scanner_.take(',') && !spaced_ && !at_end())
        scanner_.expected(fmt::format("an operator, a blank, ',' or '{}'", closing));
      scanner_.skip_space();
    }
    return node;
  }

  Scanner& scanner_;
  Context& context_;
  Within within_ = Within::nothing;
  bool spaced_ = false;
  int depth_ = 0, nodes_ = 0;
};

}  // namespace

Node parse_expression(Scanner& scanner, Context& context) { return Parser(scanner, context).expression(); }

}  // namespace thalweg::matlab
