#include "problems/sif/routines/pruning.hpp"

#include <algorithm>

namespace thalweg::sif {
namespace {

/// Which regions' values can reach which, whatever the order of the commands.
class Dependences {
 public:
  explicit Dependences(const Program& program) : program_(program), sources_(program.regions) {
    for (const Command& command : program.commands) add(command);
    for (const Program::Routine& routine : program.routines) {
      if (!routine.passed) continue;
      sources_[meeting_point(0)].push_back(region(routine.result));
      for (std::size_t k = 0; k < routine.arguments.size(); ++k)
        identify(meeting_point(k + 1), region(routine.arguments[k]));
    }
  }

  /// Which commands the results of these routines need.
  std::vector<bool> needed_commands(std::span<const Index> routines) && {
    needed_.resize(sources_.size());
    for (const Index routine : routines) require(region(program_.routines[routine].result));
    for (const Command& command : program_.commands) {
      if (command.code == Code::call) require(region(command.a));
    }
    // A jump that is kept needs its condition, which may make more jumps matter. That settles in a few
    // rounds.
    constexpr int most_rounds = 30;
    std::vector<bool> kept(program_.commands.size());
    int round = 0;
    do {
      keep_effects(kept);
    } while (keep_jumps(kept, ++round >= most_rounds));
    return kept;
  }

 private:
  using Code = Command::Code;

  Region region(Address address) const { return program_.region_of[address]; }

  /// The region that a command other than a jump or a stop changes.
  Region written_by(const Command& command) const {
    return command.code == Code::store ? command.region : region(command.target);
  }

  void require(Region first) {
    for (std::vector<Region> waiting{first}; !waiting.empty();) {
      const Region next = waiting.back();
      waiting.pop_back();
      if (!needed_[next]) waiting.insert(waiting.end(), sources_[next].begin(), sources_[next].end());
      needed_[next] = true;
    }
  }

  void keep_effects(std::vector<bool>& kept) const {
    for (std::size_t k = 0; k < kept.size(); ++k) {
      const Command& command = program_.commands[k];
      if (command.jumps()) continue;
      kept[k] = command.code == Code::call || command.code == Code::stop || needed_[written_by(command)];
    }
  }

  /// A jump matters if it passes a command that is kept. Returns whether it kept any more.
  bool keep_jumps(std::vector<bool>& kept, bool all) {
    std::vector<Index> kept_before{0};
    for (const bool is_kept : kept) kept_before.push_back(kept_before.back() + (is_kept ? 1 : 0));
    bool more = false;
    for (std::size_t k = 0; k < kept.size(); ++k) {
      const Command& command = program_.commands[k];
      if (!command.jumps() || kept[k] || (!all && kept_before[k] == kept_before[command.target])) continue;
      kept[k] = more = true;
      require(region(command.a));
    }
    return more;
  }

  void identify(Region a, Region b) {
    sources_[a].push_back(b);
    sources_[b].push_back(a);
  }

  /// A call through an argument may reach any routine that is passed. They meet in one made-up region for
  /// the result, number 0, and one for each argument.
  Region meeting_point(std::size_t number) {
    sources_.resize(std::max(sources_.size(), program_.regions + number + 1));
    return program_.regions + static_cast<Region>(number);
  }

  void add(const Command& command) {
    if (command.jumps() || command.code == Code::stop) return;
    if (command.code == Code::call) return add_call(command);
    std::vector<Region>& sources = sources_[written_by(command)];
    sources.push_back(region(command.a));
    sources.push_back(region(command.b));
    if (command.code == Code::compute) sources.push_back(region(command.c));
    if (command.code == Code::load) sources.push_back(command.region);
    if (command.code == Code::store) sources.push_back(region(command.target));
  }

  void add_call(const Command& command) {
    const Program::Routine* callee = program_.is_constant(command.a)
                                         ? &program_.routines[static_cast<Index>(program_.memory[command.a])]
                                         : nullptr;
    const Region result = callee != nullptr ? region(callee->result) : meeting_point(0);
    sources_[region(command.target)].push_back(result);
    for (Index k = 0; k < command.c; ++k) {
      const Program::Argument& actual = program_.arguments[command.b + k];
      const Region dummy = callee != nullptr ? region(callee->arguments[k]) : meeting_point(k + 1);
      identify(dummy, actual.region);
      sources_[dummy].push_back(region(actual.pointer));
    }
  }

  const Program& program_;
  std::vector<std::vector<Region>> sources_;
  std::vector<bool> needed_;
};

}  // namespace

void prune(Program& program, std::span<const Index> routines) {
  const std::vector<bool> needed = Dependences(program).needed_commands(routines);
  std::vector<Command> kept;
  std::vector<Index> moved_to;
  for (std::size_t k = 0; k < needed.size(); ++k) {
    moved_to.push_back(size_of(kept));
    if (needed[k]) kept.push_back(program.commands[k]);
  }
  moved_to.push_back(size_of(kept));
  for (Command& command : kept) {
    if (command.jumps()) command.target = moved_to[command.target];
  }
  for (Program::Routine& routine : program.routines) {
    routine.entry = moved_to[routine.entry];
    routine.exit = moved_to[routine.exit];
  }
  program.commands = std::move(kept);
}

}  // namespace thalweg::sif
