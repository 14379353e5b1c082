#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "kernels/operations.hpp"

namespace thalweg::sif {

/// A word of a program's memory. Fortran 77 has no recursion, so all storage is static. A word holds one
/// number, and a DOUBLE PRECISION value leaves the next one unused, so that COMMON and EQUIVALENCE line up as
/// they do in bytes.
using Address = Index;

/// Words that belong together: a variable, an array or a COMMON block. No subscript may leave its region.
using Region = Index;

/// One step of a compiled routine. Below, [a] is the number at address a, and the place is the address
/// [a] + width · ([b] + c).
struct Command {
  enum class Code : std::uint8_t {
    compute,      ///< [target] = op([a], [b], [c])
    copy,         ///< [target] = [a]
    locate,       ///< [target] = the place
    load,         ///< [target] = [the place]
    store,        ///< [the place] = [target]
    jump,         ///< to command `target`
    jump_if,      ///< likewise, if [a] is not 0
    jump_unless,  ///< likewise, if [a] is 0
    call,         ///< [target] = routine [a], with c arguments from Program::arguments[b]
    stop,
  };

  Code code;
  Address target = 0, a = 0, b = 0, c = 0;
  Op op = Op::constant;
  std::uint8_t width = 1;
  Region region = 0;  ///< of the place; for a dummy argument, the region of the word that points to it
  int line = 0;

  bool jumps() const { return code == Code::jump || code == Code::jump_if || code == Code::jump_unless; }
};

/// A file's element and group types and its Fortran routines, compiled.
struct Program {
  static constexpr Region constants = 0;

  struct Routine {
    std::string name;
    Index entry = 0, exit = 0;  ///< its commands; a RETURN jumps to `exit`
    /// The words that receive the arguments' addresses, or for a type its variables' and parameters' values.
    std::vector<Address> arguments;
    Address result = 0;
    bool passed = false;  ///< it is an argument somewhere
  };
  struct Argument {
    Address pointer;  ///< the word that holds its address
    Region region;
  };

  /// Address 0 holds the constant 0.
  Program() { constant(0, 0); }

  /// A new region of zeros. Like the next two, it throws a Fault at `line` beyond the limit.
  Address allocate(double words, int line);
  Address constant(double value, int line);
  void emit(Command command, int line);

  bool is_constant(Address address) const { return region_of[address] == constants; }

  std::vector<Command> commands;
  std::vector<Routine> routines;
  std::vector<Argument> arguments;
  std::vector<double> memory;  ///< as every evaluation finds it
  std::vector<Region> region_of;
  Region regions = 1;

 private:
  std::unordered_map<std::uint64_t, Address> known_constants_;
};

}  // namespace thalweg::sif
