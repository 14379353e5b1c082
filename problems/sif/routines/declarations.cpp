#include "problems/sif/routines/declarations.hpp"

#include "core/text.hpp"

namespace thalweg::sif {
namespace {

class DeclarationReader {
 public:
  DeclarationReader(Unit& unit, Library& library) : unit_(unit), compiler_(library, unit.scope) {
    for (char letter = 'A'; letter <= 'Z'; ++letter) {
      const bool whole = letter >= 'I' && letter <= 'N';
      unit.scope.implicit.at(letter - 'A') = whole ? FortranType::integer : FortranType::single;
    }
  }

  void read_heading(const SourceStatement& statement) {
    compiler_.move_to(unit_.line = statement.line);
    std::string_view text = statement.text;
    take_word(text, "RECURSIVE");
    const std::optional<Type> type = take_type(text);
    if (take_word(text, "FUNCTION")) {
      unit_.kind = Unit::Kind::function;
    } else if (take_word(text, "BLOCKDATA")) {
      unit_.kind = Unit::Kind::block_data;
    } else if (take_word(text, "PROGRAM")) {
      unit_.kind = Unit::Kind::main_program;
    } else if (!take_word(text, "SUBROUTINE")) {
      fail(line(), "expected ELEMENTS, GROUPS, or a Fortran SUBROUTINE, FUNCTION or BLOCK DATA");
    }
    unit_.name = take_name(text);
    if (type) give_type(unit_.name, take_length(text, *type));
    if (!text.empty()) unit_.dummies = split_outside(take_parenthesised(text, line()));
    require_end(text);
  }

  void declare_dummies() {
    for (std::string_view dummy : unit_.dummies) {
      if (dummy == "*") fail(line(), "alternate returns are not supported");
      Symbol& symbol = compiler_.symbol(take_name(dummy));
      require_end(dummy);
      symbol.dummy = true;
      symbol.address = compiler_.temporary();
    }
  }

  void read(const SourceStatement& statement) {
    compiler_.move_to(statement.line);
    if (is_assignment(statement.text) || !declare(statement.text)) unit_.body.push_back(&statement);
  }

 private:
  struct Type {
    FortranType number;
    bool character = false;
  };

  int line() const { return compiler_.line(); }

  void require_end(std::string_view rest) const {
    if (!rest.empty()) fail(line(), "unexpected '{}' in the declaration", rest.substr(0, 12));
  }

  Type with_bytes(Type type, double bytes) const {
    if (type.character || type.number < FortranType::single) return type;
    if (bytes != 4 && bytes != 8) fail(line(), "real numbers of {} bytes are not supported", bytes);
    return {bytes == 8 ? FortranType::real : FortranType::single};
  }

  /// The *8 of REAL*8.
  Type take_length(std::string_view& text, Type type) const {
    if (!take_word(text, "*")) return type;
    if (!text.starts_with('(')) return with_bytes(type, take_label(text));
    take_parenthesised(text, line());
    return type;
  }

  std::optional<Type> take_type(std::string_view& text, bool letters_follow = false) {
    static constexpr std::pair<std::string_view, Type> types[] = {
        {"DOUBLEPRECISION", {FortranType::real}},
        {"REAL", {FortranType::single}},
        {"INTEGER", {FortranType::integer}},
        {"LOGICAL", {FortranType::logical}},
        {"CHARACTER", {FortranType::integer, true}}};
    if (text.starts_with("COMPLEX") || text.starts_with("DOUBLECOMPLEX"))
      fail(line(), "complex numbers are not supported");
    for (const auto& [word, type] : types) {
      if (!take_word(text, word)) continue;
      if (!text.starts_with('(') || letters_follow) return take_length(text, type);
      std::string_view kind = take_parenthesised(text, line());
      take_word(kind, "KIND=");
      return type.character ? type : with_bytes(type, compiler_.constant_value(kind, FortranType::integer));
    }
    return std::nullopt;
  }

  void give_type(std::string_view name, Type type) {
    Symbol& symbol = compiler_.symbol(name);
    symbol.type = type.number;
    symbol.character = type.character;
  }

  /// Takes NAME or NAME(bounds).
  std::string_view take_declarator(std::string_view& text) {
    const std::string_view name = take_name(text);
    Symbol& symbol = compiler_.symbol(name);
    if (text.starts_with('(')) symbol.bounds = take_parenthesised(text, line());
    return name;
  }

  void define_constant(std::string_view name, std::string_view value) {
    Symbol& symbol = compiler_.symbol(name);
    if (!symbol.bounds.empty()) fail(line(), "an array cannot be a PARAMETER");
    if (!symbol.character) symbol.constant = compiler_.constant_value(value, compiler_.type_of(name));
  }

  void declare_typed(Type type, std::string_view text) {
    // Fortran 90 puts attributes before "::".
    std::vector<std::string_view> attributes;
    if (const std::size_t colons = find_outside(text, ':'); colons != std::string_view::npos) {
      attributes = split_outside(text.substr(0, colons));
      text.remove_prefix(colons);
      take_word(text, "::");
    }
    take_word(text, ",");
    for (const std::string_view entity : split_outside(text)) {
      std::string_view rest = entity;
      const std::string_view name = take_declarator(rest);
      give_type(name, take_length(rest, type));
      bool constant = false;
      for (std::string_view attribute : attributes) constant = apply_attribute(name, attribute) || constant;
      if (!take_word(rest, "=")) {
        require_end(rest);
      } else if (constant) {
        define_constant(name, rest);
      } else {
        unit_.initialised.push_back({line(), entity});
      }
    }
  }

  /// Returns whether it is PARAMETER.
  bool apply_attribute(std::string_view name, std::string_view attribute) {
    Symbol& symbol = compiler_.symbol(name);
    const std::string_view word = take_name(attribute);
    if (word == "DIMENSION") {
      if (symbol.bounds.empty()) symbol.bounds = take_parenthesised(attribute, line());
    } else if (word == "EXTERNAL") {
      symbol.external = true;
    } else if (!word.empty() && word != "PARAMETER" && word != "INTENT" && word != "SAVE") {
      fail(line(), "the attribute {} is not supported", word);
    }
    return word == "PARAMETER";
  }

  void declare_implicit(std::string_view text) {
    if (text == "NONE") return unit_.scope.implicit.fill(std::nullopt);
    for (std::string_view item : split_outside(text)) {
      const std::optional<Type> type = take_type(item, item.find(")(") == std::string_view::npos);
      if (!type || type->character) fail(line(), "IMPLICIT needs a numeric or logical type");
      for (const std::string_view range : split_outside(take_parenthesised(item, line()))) {
        const bool shaped = range.size() == 1 || (range.size() == 3 && range[1] == '-');
        if (!shaped || !is_letter(range.front()) || !is_letter(range.back()))
          fail(line(), "'{}' is not a range of letters", range.substr(0, 12));
        for (char letter = range.front(); letter <= range.back(); ++letter)
          unit_.scope.implicit.at(letter - 'A') = type->number;
      }
      require_end(item);
    }
  }

  void declare_common(std::string_view text) {
    for (std::string_view block; !text.empty(); take_word(text, ",")) {
      if (take_word(text, "/")) {
        block = take_name(text);
        if (!take_word(text, "/")) fail(line(), "a COMMON block's name should end with '/'");
      }
      unit_.commons[block].push_back({line(), take_declarator(text)});
    }
  }

  /// Returns false if the statement is no declaration.
  bool declare(std::string_view text) {
    if (const std::optional<Type> type = take_type(text)) {
      declare_typed(*type, text);
    } else if (take_word(text, "IMPLICIT")) {
      declare_implicit(text);
    } else if (take_word(text, "COMMON")) {
      declare_common(text);
    } else if (take_word(text, "DATA")) {
      unit_.data.push_back({line(), text});
    } else if (take_word(text, "DIMENSION")) {
      for (std::string_view item : split_outside(text)) {
        take_declarator(item);
        require_end(item);
      }
    } else if (take_word(text, "PARAMETER")) {
      for (std::string_view item : split_outside(take_parenthesised(text, line()))) {
        const std::string_view name = take_name(item);
        if (!take_word(item, "=")) fail(line(), "a PARAMETER needs a name, '=' and a value");
        define_constant(name, item);
      }
    } else if (take_word(text, "EXTERNAL")) {
      take_word(text, "::");
      for (const std::string_view name : split_outside(text)) compiler_.symbol(name).external = true;
    } else if (take_word(text, "INTRINSIC")) {
      take_word(text, "::");
      for (const std::string_view name : split_outside(text)) compiler_.symbol(name).intrinsic = true;
    } else if (take_word(text, "EQUIVALENCE")) {
      for (std::string_view list : split_outside(text))
        unit_.equivalences.push_back({line(), take_parenthesised(list, line())});
    } else {
      // All storage is static, so SAVE has nothing to add.
      return text.starts_with("SAVE") || text.starts_with("FORMAT(");
    }
    return true;
  }

  Unit& unit_;
  ExpressionCompiler compiler_;
};

}  // namespace

void read_declarations(std::span<const SourceStatement> statements, Unit& unit, Library& library) {
  DeclarationReader reader(unit, library);
  reader.read_heading(statements.front());
  try {
    reader.declare_dummies();
    for (const SourceStatement& statement : statements.subspan(1)) reader.read(statement);
  } catch (const Fault& fault) {
    unit.fault = fault;
  }
}

}  // namespace thalweg::sif
