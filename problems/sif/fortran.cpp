#include "problems/sif/fortran.hpp"

#include <algorithm>
#include <numbers>
#include <optional>
#include <vector>

#include "core/text.hpp"
#include "problems/sif/cards.hpp"
#include "problems/sif/limits.hpp"
#include "problems/sif/routines/source.hpp"

namespace thalweg::sif {
namespace {

using enum FortranType;

/// The generic name of a type-specific intrinsic, such as SIN for DSIN.
std::string_view generic_name(std::string_view name) {
  static constexpr std::pair<std::string_view, std::string_view> irregular[] = {
      {"ALOG", "LOG"},    {"ALOG10", "LOG10"}, {"IABS", "ABS"},    {"ISIGN", "SIGN"},  {"AMOD", "MOD"},
      {"AMAX1", "MAX"},   {"DMAX1", "MAX"},    {"MAX0", "MAX"},    {"AMIN1", "MIN"},   {"DMIN1", "MIN"},
      {"MIN0", "MIN"},    {"IFIX", "INT"},     {"IDINT", "INT"},   {"IDNINT", "NINT"}, {"DINT", "AINT"},
      {"DNINT", "ANINT"}, {"FLOAT", "REAL"},   {"SNGL", "REAL"},   {"DFLOAT", "DBLE"}, {"DBLE", "DBLE"},
      {"IDIM", "DIM"},    {"DIM", "DIM"},      {"DPROD", "DPROD"}, {"AMAX0", "MAX"},   {"MAX1", "MAX"},
      {"AMIN0", "MIN"},   {"MIN1", "MIN"}};
  for (const auto& [specific, generic] : irregular) {
    if (name == specific) return generic;
  }
  return name.starts_with('D') ? name.substr(1) : name;
}

std::optional<Op> elementary_function(std::string_view name) {
  static constexpr std::pair<std::string_view, Op> functions[] = {
      {"SQRT", Op::sqrt},   {"EXP", Op::exp},     {"LOG", Op::log},    {"SIN", Op::sin},
      {"COS", Op::cos},     {"TAN", Op::tan},     {"ASIN", Op::asin},  {"ACOS", Op::acos},
      {"ATAN", Op::atan},   {"SINH", Op::sinh},   {"COSH", Op::cosh},  {"TANH", Op::tanh},
      {"ASINH", Op::asinh}, {"ACOSH", Op::acosh}, {"ATANH", Op::atanh}};
  for (const auto& [known, op] : functions) {
    if (name == known) return op;
  }
  return std::nullopt;
}

/// Recursive descent, with one function for each level of precedence, lowest first.
class Parser {
 public:
  Parser(std::string_view text, int line, ExpressionGraph& graph, const NameLookup& lookup,
         const ReferenceLookup& references, int& depth)
      : text_(upper_case(text)),
        line_(line),
        depth_(depth),
        g_(graph),
        lookup_(lookup),
        references_(references) {
    std::erase(text_, ' ');  // fixed-form Fortran ignores blanks
    rest_ = text_;
  }

  TypedNode parse() {
    const TypedNode result = equivalence();
    if (!rest_.empty()) unexpected();
    return result;
  }

 private:
  /// Bounds the recursion.
  class Nesting {
   public:
    explicit Nesting(Parser& parser) : depth_(parser.depth_) {
      if (depth_ == limits::expression_depth) {
        fail(parser.line_, "the expression is nested more than {} deep", limits::expression_depth);
      }
      ++depth_;
    }
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { --depth_; }

   private:
    int& depth_;
  };

  [[noreturn]] void unexpected() const {
    if (rest_.empty()) fail(line_, "the expression ends too early");
    fail(line_, "unexpected '{}' in the expression", rest_.substr(0, 12));
  }

  bool take(std::string_view token) {
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  NodeId truth(TypedNode value) { return convert(value, logical, line_, g_); }
  NodeId number(TypedNode value) { return convert(value, real, line_, g_); }
  NodeId complement(NodeId a) { return g_.apply(Op::equal, a, g_.constant(0)); }

  TypedNode rounded(NodeId exact, FortranType type) {
    return {type == single ? g_.apply(Op::to_single, exact) : exact, type};
  }

  TypedNode arithmetic(Op op, TypedNode a, TypedNode b) {
    const FortranType type = std::max(a.type, b.type);
    const NodeId exact = g_.apply(op, number(a), number(b));
    const bool truncates = type == integer && (op == Op::divide || op == Op::power);
    return rounded(truncates ? g_.apply(Op::truncate, exact) : exact, type);
  }

  TypedNode equivalence() {
    TypedNode left = disjunction();
    for (bool same = false; (same = take(".EQV.")) || take(".NEQV.");) {
      const NodeId equal = g_.apply(Op::equal, truth(left), truth(disjunction()));
      left = {same ? equal : complement(equal), logical};
    }
    return left;
  }

  TypedNode disjunction() {
    TypedNode left = conjunction();
    while (take(".OR.")) {
      const NodeId right = truth(conjunction());
      left = {g_.select(truth(left), g_.constant(1), right), logical};
    }
    return left;
  }

  TypedNode conjunction() {
    TypedNode left = negation();
    while (take(".AND.")) {
      const NodeId right = truth(negation());
      left = {g_.select(truth(left), right, g_.constant(0)), logical};
    }
    return left;
  }

  TypedNode negation() {
    if (!take(".NOT.")) return comparison();
    const Nesting nesting(*this);
    return {complement(truth(negation())), logical};
  }

  TypedNode comparison() {
    struct Relation {
      std::string_view word, symbol;
      Op op;
      bool swapped, negated;
    };
    static constexpr Relation relations[] = {
        {".LE.", "<=", Op::less_equal, false, false}, {".LT.", "<", Op::less, false, false},
        {".GE.", ">=", Op::less_equal, true, false},  {".GT.", ">", Op::less, true, false},
        {".EQ.", "==", Op::equal, false, false},      {".NE.", "/=", Op::equal, false, true}};
    const TypedNode left = sum();
    for (const Relation& relation : relations) {
      if (!take(relation.word) && !take(relation.symbol)) continue;
      const NodeId a = number(left);
      const NodeId b = number(sum());
      const NodeId holds = relation.swapped ? g_.apply(relation.op, b, a) : g_.apply(relation.op, a, b);
      return {relation.negated ? complement(holds) : holds, logical};
    }
    return left;
  }

  TypedNode sum() {
    TypedNode left = product();
    for (bool plus = false; (plus = take("+")) || take("-");) {
      left = arithmetic(plus ? Op::add : Op::subtract, left, product());
    }
    return left;
  }

  TypedNode product() {
    TypedNode left = factor();
    for (bool times = false; (times = take("*")) || (!rest_.starts_with("/=") && take("/"));) {
      left = arithmetic(times ? Op::multiply : Op::divide, left, factor());
    }
    return left;
  }

  /// A sign binds less tightly than **, which groups from the right.
  TypedNode factor() {
    const Nesting nesting(*this);
    if (take("+")) return factor();
    if (take("-")) {
      const TypedNode value = factor();
      return {g_.negate(number(value)), value.type};
    }
    const TypedNode base = primary();
    return take("**") ? arithmetic(Op::power, base, factor()) : base;
  }

  TypedNode primary() {
    if (take("(")) {
      const TypedNode value = equivalence();
      if (!take(")")) unexpected();
      return value;
    }
    if (take(".TRUE.")) return {g_.constant(1), logical};
    if (take(".FALSE.")) return {g_.constant(0), logical};
    if (is_digit(peek(0)) || (peek(0) == '.' && is_digit(peek(1)))) return literal();
    if (!is_letter(peek(0))) unexpected();
    std::size_t end = 0;
    while (is_letter(peek(end)) || is_digit(peek(end)) || peek(end) == '_') ++end;
    const std::string name(rest_.substr(0, end));
    rest_.remove_prefix(end);
    if (!take("(")) return lookup_(name);
    if (const std::size_t close = references_ ? find_outside(rest_, ')') : std::string_view::npos;
        close != std::string_view::npos) {
      if (const std::optional<TypedNode> value = references_(name, rest_.substr(0, close))) {
        rest_.remove_prefix(close + 1);
        return *value;
      }
    }
    std::vector<TypedNode> arguments{equivalence()};
    while (take(",")) arguments.push_back(equivalence());
    if (!take(")")) unexpected();
    const std::optional<TypedNode> value = call(generic_name(name), arguments);
    if (!value) {
      fail(line_,
           "{} with {} argument(s) is not a Fortran intrinsic function, an array or a routine in the file",
           name, arguments.size());
    }
    if (name != "AMAX0" && name != "AMIN0" && name != "MAX1" && name != "MIN1") return *value;
    const FortranType type = name[0] == 'A' ? single : integer;
    return {convert(*value, type, line_, g_), type};
  }

  char peek(std::size_t ahead) const { return ahead < rest_.size() ? rest_[ahead] : '\0'; }

  TypedNode literal() {
    std::size_t end = 0;
    const auto skip_digits = [&] {
      while (is_digit(peek(end))) ++end;
    };
    FortranType type = integer;
    skip_digits();
    // In 1.LE.X the point belongs to the operator.
    if (peek(end) == '.' && !(is_letter(peek(end + 1)) && is_letter(peek(end + 2)))) {
      type = single;
      ++end;
      skip_digits();
    }
    if (peek(end) == 'E' || peek(end) == 'D') {
      type = peek(end) == 'D' ? real : single;
      end += peek(end + 1) == '+' || peek(end + 1) == '-' ? 2 : 1;
      skip_digits();
    }
    const double value = parse_fortran_number(rest_.substr(0, end));
    if (std::isnan(value)) unexpected();
    rest_.remove_prefix(end);
    return rounded(g_.constant(value), type);
  }

  std::optional<TypedNode> call(std::string_view name, const std::vector<TypedNode>& arguments) {
    if (arguments.size() == 1) return call(name, number(arguments[0]), arguments[0].type);
    FortranType type = integer;
    for (const TypedNode& argument : arguments) type = std::max(type, argument.type);
    if (name == "MAX" || name == "MIN") {
      NodeId best = number(arguments[0]);
      for (const TypedNode& argument : std::span(arguments).subspan(1)) {
        const NodeId next = number(argument);
        best = g_.select(name == "MAX" ? g_.apply(Op::less, best, next) : g_.apply(Op::less, next, best),
                         next, best);
      }
      return TypedNode{best, type};
    }
    if (arguments.size() != 2) return std::nullopt;
    const NodeId a = number(arguments[0]);
    const NodeId b = number(arguments[1]);
    if (name == "ATAN2") return rounded(g_.apply(Op::atan2, a, b), type);
    if (name == "DPROD") return TypedNode{g_.multiply(a, b), real};
    if (name == "SIGN") return TypedNode{g_.multiply(g_.apply(Op::abs, a), g_.apply(Op::sign, b)), type};
    if (name == "MOD")
      return rounded(g_.subtract(a, g_.multiply(g_.apply(Op::truncate, g_.divide(a, b)), b)), type);
    if (name == "DIM")
      return rounded(g_.select(g_.apply(Op::less, b, a), g_.subtract(a, b), g_.constant(0)), type);
    return std::nullopt;
  }

  std::optional<TypedNode> call(std::string_view name, NodeId a, FortranType type) {
    const FortranType floating = std::max(type, single);
    if (const std::optional<Op> op = elementary_function(name)) return rounded(g_.apply(*op, a), floating);
    if (name == "LOG10")
      return rounded(g_.divide(g_.apply(Op::log, a), g_.constant(std::numbers::ln10)), floating);
    if (name == "ABS") return TypedNode{g_.apply(Op::abs, a), type};
    if (name == "DBLE") return TypedNode{a, real};
    if (name == "REAL") return rounded(a, single);
    if (name == "INT" || name == "AINT")
      return TypedNode{g_.apply(Op::truncate, a), name == "INT" ? integer : type};
    if (name == "NINT" || name == "ANINT") {
      const NodeId half = g_.multiply(g_.constant(0.5), g_.apply(Op::sign, a));
      return TypedNode{g_.apply(Op::truncate, g_.add(a, half)), name == "NINT" ? integer : type};
    }
    return std::nullopt;
  }

  std::string text_;
  std::string_view rest_;
  int line_;
  int& depth_;
  ExpressionGraph& g_;
  const NameLookup& lookup_;
  const ReferenceLookup& references_;
};

}  // namespace

TypedNode parse_fortran(std::string_view text, int line, ExpressionGraph& graph, const NameLookup& lookup) {
  int depth = 0;
  return parse_fortran(text, line, graph, lookup, {}, depth);
}

TypedNode parse_fortran(std::string_view text, int line, ExpressionGraph& graph, const NameLookup& lookup,
                        const ReferenceLookup& references, int& depth) {
  return Parser(text, line, graph, lookup, references, depth).parse();
}

bool is_intrinsic(std::string_view name) {
  static constexpr std::string_view others[] = {"LOG10", "ABS",  "DBLE",  "REAL", "INT",
                                                "AINT",  "NINT", "ANINT", "MAX",  "MIN",
                                                "ATAN2", "SIGN", "MOD",   "DIM",  "DPROD"};
  const std::string_view generic = generic_name(name);
  return elementary_function(generic) || std::ranges::find(others, generic) != std::end(others);
}

NodeId convert(TypedNode value, FortranType type, int line, ExpressionGraph& graph) {
  if (type == logical && value.type != logical) fail(line, "a number stands where a logical value is needed");
  if (type != logical && value.type == logical) fail(line, "a logical value stands where a number is needed");
  if (type == single && value.type != single) return graph.apply(Op::to_single, value.node);
  return type == integer && value.type != integer ? graph.apply(Op::truncate, value.node) : value.node;
}

}  // namespace thalweg::sif
