// Statements are run as they are read, and a loop reads its body again each time round.

#include "problems/matpower/matlab/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "problems/matpower/matlab/indexing.hpp"

namespace thalweg::matlab {
namespace {

bool only_prints(std::string_view command) {
  constexpr std::string_view commands[] = {"disp", "display", "fprintf", "printf", "warning", "format",
                                           "clc",  "close",   "more",    "tic",    "toc"};
  return std::ranges::find(commands, command) != std::end(commands);
}

struct Signature {
  std::string_view name;
  std::vector<std::string> results;
};

/// From after the word "function".
Signature read_signature(Scanner& scanner) {
  Signature signature;
  scanner.skip_space();
  const bool bracketed = scanner.take('[');
  do {
    scanner.skip_space();
    if (!scanner.peek_name().empty()) signature.results.emplace_back(signature.name = scanner.read_name());
    scanner.skip_space();
  } while (bracketed && (scanner.take(',') || !scanner.peek_name().empty()));
  if (bracketed && !scanner.take(']')) scanner.expected("']'");
  scanner.skip_space();
  if (scanner.take('=')) {
    scanner.skip_space();
    signature.name = scanner.read_name();
  } else {
    signature.results.clear();
  }
  scanner.skip_statement();
  return signature;
}

/// The names of the functions that the file defines.
std::set<std::string_view> functions_defined(std::string_view text, Context& context) {
  std::set<std::string_view> names;
  while (!text.empty()) {
    const std::string_view line = trim(take_line(text));
    if (!line.starts_with("function")) continue;
    Scanner scanner(line, context);
    try {
      if (scanner.read_name() == "function") names.insert(read_signature(scanner).name);
    } catch (const InputError&) {
      continue;  // prose in a block comment
    }
  }
  return names;
}

class Interpreter {
 public:
  Interpreter(std::string_view text, std::string_view file, const Toolbox& toolbox)
      : toolbox_(toolbox),
        context_(file, text.size()),
        scanner_(text, context_),
        workspace_(toolbox, functions_defined(text, context_), context_) {}

  Outcome run() && {
    Signature signature;
    scanner_.skip_to_statement();
    const bool is_function = scanner_.peek_name() == "function";
    if (is_function) {
      const int line = scanner_.line();
      scanner_.read_name();
      signature = read_signature(scanner_);
      if (signature.results.empty())
        throw InputError(context_.file(), line,
                         "the function should return the case, as in: function mpc = case9");
    }
    if (run_block() == Flow::onwards && scanner_.peek() != '\0') {
      if (scanner_.peek_closing_keyword() != "end")
        scanner_.fail(fmt::format("this '{}' belongs to no block", scanner_.peek_name()));
      scanner_.read_name();
      if (scanner_.skip_to_statement() && scanner_.peek_name() != "function")
        scanner_.fail("this code follows an 'end' that closes the function, or that closes nothing");
    }
    return {std::string(signature.name), std::move(signature.results), std::move(workspace_.variables)};
  }

 private:
  /// Where a statement sends the run.
  enum class Flow : std::uint8_t { onwards, next_round, out_of_loop, out_of_function };

  Node expression() { return parse_expression(scanner_, context_); }
  bool condition() { return is_true(*workspace_.evaluate(expression()), context_); }

  /// Stops before the keyword that closes the block, unless the flow leaves it.
  Flow run_block() {
    constexpr int deepest = 50;
    if (++depth_ > deepest) scanner_.fail(fmt::format("blocks may be nested {} deep", deepest));
    Flow flow = Flow::onwards;
    while (flow == Flow::onwards && scanner_.skip_to_statement() && scanner_.peek_closing_keyword().empty())
      flow = run_statement();
    --depth_;
    return flow;
  }

  Flow run_statement() {
    const int line = context_.line = scanner_.line();
    const auto take_keyword = [&, word = scanner_.peek_name()](std::string_view keyword) {
      return word == keyword && scanner_.take(keyword);
    };
    if (take_keyword("if")) return run_if(line);
    if (take_keyword("switch")) return run_switch(line);
    if (take_keyword("for")) return run_for(line);
    if (take_keyword("while")) return run_while(line);
    if (take_keyword("return")) return Flow::out_of_function;
    if (take_keyword("break")) return Flow::out_of_loop;
    if (take_keyword("continue")) return Flow::next_round;
    // One that has no end reaches to the end of the file. After one that has, the outer function goes on.
    if (take_keyword("function")) return skip_past_end() ? Flow::onwards : Flow::out_of_function;
    if (!run_command()) run_assignment();
    scanner_.skip_space();
    if (!scanner_.at_end_of_statement() && scanner_.peek_closing_keyword().empty())
      scanner_.expected("the end of the statement");
    return Flow::onwards;
  }

  bool skip_past_end() {
    for (;;) {
      const std::string_view keyword = scanner_.skip_block();
      scanner_.read_name();
      if (keyword == "end" || keyword.empty()) return !keyword.empty();
    }
  }

  [[noreturn]] void no_end(int line) const {
    throw InputError(context_.file(), line, "this block has no 'end': is the file cut short?");
  }

  /// Runs the part of an `if` or a `switch` that was chosen, and passes over the others.
  Flow run_chosen_part(int line) {
    const Flow flow = run_block();
    if (flow == Flow::onwards && !skip_past_end()) no_end(line);
    return flow;
  }

  /// Goes on to the first part that begins with `conditional` and for which `applies` says so, or else to
  /// the one that begins with `fallback`.
  Flow run_later_part(int line, std::string_view conditional, const std::function<bool()>& applies,
                      std::string_view fallback) {
    for (;;) {
      const std::string_view keyword = scanner_.skip_block();
      scanner_.read_name();
      if (keyword.empty()) no_end(line);
      if (keyword == "end") return Flow::onwards;
      if (keyword != conditional && keyword != fallback)
        scanner_.fail(fmt::format("this '{}' does not belong to the block of line {}", keyword, line));
      if (keyword == fallback || applies()) return run_chosen_part(line);
    }
  }

  Flow run_if(int line) {
    return condition() ? run_chosen_part(line)
                       : run_later_part(line, "elseif", [&] { return condition(); }, "else");
  }

  Flow run_switch(int line) {
    const Shared subject = workspace_.evaluate(expression());
    const auto is_subject = [&](const Shared& label) {
      context_.spend(label->size());
      if (label->kind == Value::Kind::text || subject->kind == Value::Kind::text)
        return label->kind == subject->kind && label->text == subject->text;
      return as_number(*label, context_) == as_number(*subject, context_);
    };
    const auto applies = [&] {
      const Shared label = workspace_.evaluate(expression());
      return label->kind == Value::Kind::cells ? std::ranges::any_of(label->items, is_subject)
                                               : is_subject(label);
    };
    return run_later_part(line, "case", applies, "otherwise");
  }

  /// Goes back to `start` for as long as `begin_round` says so there.
  Flow run_loop(int line, Scanner::Place start, const std::function<bool()>& begin_round) {
    if (!skip_past_end()) no_end(line);
    const Scanner::Place after = scanner_.place();
    Flow flow = Flow::onwards;
    while (flow == Flow::onwards || flow == Flow::next_round) {
      context_.line = line;
      context_.spend(16);
      scanner_.go_to(start);
      flow = begin_round() ? run_block() : Flow::out_of_loop;
      if (flow == Flow::onwards && scanner_.peek_closing_keyword() != "end") scanner_.expected("'end'");
    }
    scanner_.go_to(after);
    return flow == Flow::out_of_function ? flow : Flow::onwards;
  }

  Flow run_while(int line) {
    return run_loop(line, scanner_.place(), [&] { return condition(); });
  }

  Flow run_for(int line) {
    scanner_.skip_space();
    const bool parenthesised = scanner_.take('(');
    const Node counter = expression();
    if (counter.kind != Node::Kind::name || !scanner_.take('=')) scanner_.expected("a variable and '='");
    const Shared columns = workspace_.evaluate(expression());
    if (parenthesised && !scanner_.take(')')) scanner_.expected("')'");
    const Index rounds = as_matrix(*columns, context_).size() == 0 ? 0 : columns->columns;
    Index round = 0;
    return run_loop(line, scanner_.place(), [&] {
      if (round == rounds) return false;
      workspace_.variables[std::string(counter.word)] =
          select(*columns, std::array{Shared(), make_number(++round)}, context_);
      return true;
    });
  }

  /// Runs a statement that begins with a name that is not a variable's, and does not assign to it.
  bool run_command() {
    const Scanner::Place start = scanner_.place();
    const std::string_view name = scanner_.read_name();
    scanner_.skip_space();
    const bool is_command = !name.empty() && !workspace_.variables.contains(name) && scanner_.peek() != '=' &&
                            scanner_.peek() != '.';
    if (is_command && only_prints(name)) {
      scanner_.skip_statement();
    } else if (is_command && (name == "clear" || name == "clearvars")) {
      clear_variables();
    } else if (const auto script = toolbox_.scripts.find(name);
               is_command && script != toolbox_.scripts.end()) {
      context_.spend(16.0 * size_of(script->second));
      for (const auto& [variable, value] : script->second)
        workspace_.variables[variable] = std::make_shared<Value>(*value);
      scanner_.take("()");
    } else if (is_command && scanner_.peek() == '(' && (name == "error" || name == "assert")) {
      scanner_.go_to(start);
      run_check(name, expression());
    } else if (is_command &&
               (scanner_.at_end_of_statement() || is_in_name(scanner_.peek()) || scanner_.peek() == '\'')) {
      context_.unsupported(fmt::format("the command '{:.63}'", name));
    } else {
      scanner_.go_to(start);
      return false;
    }
    return true;
  }

  void clear_variables() {
    if (scanner_.at_end_of_statement() || scanner_.peek_name() == "all") workspace_.variables.clear();
    for (; !scanner_.at_end_of_statement(); scanner_.skip_space()) {
      if (scanner_.peek_name().empty()) context_.unsupported("this form of 'clear'");
      workspace_.variables.erase(std::string(scanner_.read_name()));
    }
  }

  void run_check(std::string_view name, const Node& call) {
    if (call.kind != Node::Kind::index || call.children.size() < 2)
      context_.unsupported(fmt::format("this form of '{}'", name));
    if (name == "assert" && is_true(*workspace_.evaluate(call.children[1]), context_)) return;
    const auto message = std::ranges::find(call.children, Node::Kind::string, &Node::kind);
    context_.fail(fmt::format("the case stops itself with '{}'{}", name,
                              message == call.children.end() ? "" : fmt::format(": {:.200}", message->word)));
  }

  void run_assignment() {
    const Scanner::Place start = scanner_.place();
    const Node target = expression();
    for (const std::string_view update : {"+=", "-=", "*=", "/=", "^=", ".*=", "./=", ".^="}) {  // Octave's
      if (!scanner_.take(update)) continue;
      Node source{Node::Kind::binary, start.line, update.substr(0, update.size() - 1)};
      source.children.push_back(target);
      source.children.push_back(expression());
      return workspace_.assign(target, source);
    }
    if (scanner_.take('=')) return workspace_.assign(target, expression());
    if (!scanner_.at_end_of_statement()) scanner_.expected("'=' or the end of the statement");
    workspace_.variables["ans"] = workspace_.evaluate(target);
  }

  const Toolbox& toolbox_;
  Context context_;
  Scanner scanner_;
  Workspace workspace_;
  int depth_ = 0;
};

}  // namespace

Outcome run_file(std::string_view text, std::string_view file, const Toolbox& toolbox) {
  Outcome outcome = Interpreter(text, file, toolbox).run();
  if (text.ends_with('\n')) text.remove_suffix(1);
  outcome.last_line = 1 + static_cast<int>(std::ranges::count(text, '\n'));
  return outcome;
}

}  // namespace thalweg::matlab
