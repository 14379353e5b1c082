#include "problems/sif/routines/program.hpp"

#include <bit>

#include "problems/sif/cards.hpp"
#include "problems/sif/limits.hpp"

namespace thalweg::sif {

Address Program::allocate(double words, int line) {
  const Address first = size_of(memory);
  if (!(first + words <= limits::storage))
    fail(line, "the Fortran needs more storage than the limit of {} words", limits::storage);
  memory.resize(first + static_cast<std::size_t>(words));
  region_of.resize(memory.size(), regions++);
  return first;
}

Address Program::constant(double value, int line) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  if (const auto known = known_constants_.find(bits); known != known_constants_.end()) return known->second;
  const Address address = allocate(1, line);
  memory[address] = value;
  region_of[address] = constants;
  return known_constants_[bits] = address;
}

void Program::emit(Command command, int line) {
  if (commands.size() == limits::operations)
    fail(line, "the Fortran has more than the limit of {} operations", limits::operations);
  command.line = line;
  commands.push_back(command);
}

}  // namespace thalweg::sif
