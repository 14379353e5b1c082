#include "problems/sif/routines/machine.hpp"

#include <algorithm>
#include <cmath>

#include "problems/sif/cards.hpp"
#include "problems/sif/limits.hpp"

namespace thalweg::sif {

Machine::Machine(const Program& program) : program_(program) {
  words_.reserve(program.memory.size());
  for (const double number : program.memory) words_.push_back({number, Value::plain, 0});
}

Machine::Value Machine::evaluate(Index routine, std::span<const Value> arguments, std::int64_t steps) {
  restore(0);
  depth_ = 1;
  running_.clear();
  steps_ = steps_left_ = steps;
  const Program::Routine& type = program_.routines[routine];
  for (std::size_t k = 0; k < arguments.size(); ++k) write(type.arguments[k], arguments[k]);
  run(type.entry, type.exit);
  return read(type.result);
}

void Machine::save(Address address) { journal_.emplace_back(address, words_[address]); }

void Machine::restore(std::size_t entries) {
  for (; journal_.size() > entries; journal_.pop_back())
    words_[journal_.back().first] = journal_.back().second;
}

std::vector<Machine::Change> Machine::try_out(Index first, Index end) {
  const std::size_t entries = journal_.size();
  ++depth_;
  run(first, end);
  --depth_;
  std::vector<Change> changes;
  for (const auto& [address, before] : std::span(journal_).subspan(entries))
    changes.push_back({address, read(address)});
  restore(entries);
  return changes;
}

Index Machine::successor(Index position, bool holds) const {
  const Command& command = program_.commands[position];
  return holds == (command.code == Command::Code::jump_if) ? command.target : position + 1;
}

Index Machine::branch(Index position, Value condition) { return successor(position, condition.number != 0); }

void Machine::spend_steps(std::int64_t steps, int line) {
  steps_left_ -= steps;
  if (steps_left_ < 0) [[unlikely]]
    fail(line, "one evaluation takes more than the limit of {} steps", steps_);
}

[[gnu::always_inline]] inline Address Machine::locate(const Command& command) {
  const Value pointer = read(command.a);
  const auto base = static_cast<Address>(pointer.is_plain() ? pointer.number : settle(pointer));
  if ((command.b | command.c) == 0) return base;
  const Value index = read(command.b);
  const double offset = index.is_plain() ? index.number : settle(index);
  if (!(std::abs(offset) <= 2 * limits::storage)) return nowhere;
  const Address place = base + command.width * (static_cast<Index>(offset) + command.c);
  const std::vector<Region>& region_of = program_.region_of;
  const bool inside = place >= 0 && place < size_of(region_of) && region_of[place] == region_of[base];
  return inside && base != nowhere ? place : nowhere;
}

[[gnu::always_inline]] inline Address Machine::place_of(const Command& command) {
  const Address place = locate(command);
  if (place == nowhere) [[unlikely]]
    fail(command.line, "a subscript is outside its array");
  return place;
}

void Machine::call(const Command& command) {
  const Value chosen = read(command.a);
  const double number = chosen.is_plain() ? chosen.number : settle(chosen);
  const bool exists = number >= 0 && number < size_of(program_.routines);
  const Index routine = exists ? static_cast<Index>(number) : 0;
  const Program::Routine& callee = program_.routines[routine];
  if (!program_.is_constant(command.a) &&
      (!exists || !callee.passed || size_of(callee.arguments) != command.c))
    fail(command.line, "the argument that is called is no routine with {} argument(s)", command.c);
  if (std::ranges::find(running_, routine) != running_.end())
    fail(command.line, "{} calls itself, which Fortran 77 does not allow", callee.name);
  if (running_.size() == limits::call_depth)
    fail(command.line, "calls nested more than {} deep", limits::call_depth);
  spend_steps(command.c, command.line);
  for (Index k = 0; k < command.c; ++k)
    write(callee.arguments[k], read(program_.arguments[command.b + k].pointer));
  running_.push_back(routine);
  run(callee.entry, callee.exit);
  running_.pop_back();
  write(command.target, read(callee.result));
}

void Machine::run(Index position, Index end) {
  using Code = Command::Code;
  const Command* commands = program_.commands.data();
  // Steps are counted at jumps, for the whole stretch before them.
  Index stretch = position;
  while (position != end) {
    const Command& command = commands[position++];
    switch (command.code) {
      case Code::compute: {
        const Value a = read(command.a), b = read(command.b), c = read(command.c);
        Value result;
        if ((a.node & b.node & c.node) == Value::plain) {
          visit_operation(command.op, [&](auto f) { result.number = f(a.number, b.number, c.number); });
        } else {
          result = combine(command, a, b, c);
        }
        write(command.target, result);
        break;
      }
      case Code::copy: write(command.target, read(command.a)); break;
      case Code::locate: write(command.target, {static_cast<double>(locate(command))}); break;
      case Code::load: write(command.target, read(place_of(command))); break;
      case Code::store: write(place_of(command), read(command.target)); break;
      case Code::call: call(command); break;
      case Code::stop: fail(command.line, "the routine stops");
      case Code::jump:
      case Code::jump_if:
      case Code::jump_unless: {
        spend_steps(position - stretch, command.line);
        const Value condition = read(command.a);
        if (!condition.is_plain()) {
          position = branch(position - 1, condition);
        } else if ((condition.number != 0) == (command.code == Code::jump_if)) {
          position = command.target;
        }
        stretch = position;
      }
    }
  }
  if (position != stretch) spend_steps(position - stretch, commands[position - 1].line);
}

}  // namespace thalweg::sif
