#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "problems/sif/routines/program.hpp"

namespace thalweg::sif {

/// Runs a program. It does the arithmetic on plain numbers itself, and leaves values that depend on the
/// arguments to a derived class, which builds a formula from them or records them for differentiation.
class Machine {
 public:
  struct Value {
    static constexpr Index plain = -1;
    double number = 0;
    Index node = plain;  ///< the derived class's name for it

    bool is_plain() const { return node == plain; }
  };

  explicit Machine(const Program& program);
  virtual ~Machine() = default;

  /// Runs a type's routine from the program's initial memory, for at most `steps` commands. Throws a Fault.
  Value evaluate(Index routine, std::span<const Value> arguments, std::int64_t steps);
  /// Negative if the last evaluation ran out of them.
  std::int64_t steps_left() const { return steps_left_; }

 protected:
  struct Change {
    Address address;
    Value value;
  };

  /// These three are called only for values that are not plain.
  virtual Value combine(const Command& command, Value a, Value b, Value c) = 0;
  /// The number in a value that serves as a subscript.
  virtual double settle(Value value) { return value.number; }
  /// Carries out the conditional jump at `position`, and returns where to go on.
  virtual Index branch(Index position, Value condition);

  const Program& program() const { return program_; }
  Value read(Address address) const { return {words_[address].number, words_[address].node}; }
  void write(Address address, Value value) {
    if (words_[address].saved_at != depth_) [[unlikely]]
      save(address);
    words_[address] = {value.number, value.node, depth_};
  }
  /// Runs from `first` until it reaches `end`, then restores the memory and returns what had changed.
  std::vector<Change> try_out(Index first, Index end);
  /// Where the conditional jump at `position` leads if its condition holds, or does not.
  Index successor(Index position, bool holds) const;
  void spend_steps(std::int64_t steps, int line);

 private:
  struct Word {
    double number;
    Index node;
    std::uint32_t saved_at;  ///< the depth of try_out at which the journal last saved it; 0 if never
  };

  void run(Index position, Index end);
  void call(const Command& command);
  /// Old code passes elements beyond an array's end that it never uses, so only using `nowhere` is a fault.
  static constexpr Address nowhere = 0;
  Address locate(const Command& command);
  Address place_of(const Command& command);
  [[gnu::noinline]] void save(Address address);
  void restore(std::size_t entries);

  const Program& program_;
  std::vector<Word> words_;
  /// Restoring only what was written keeps an evaluation's cost independent of the size of its arrays.
  std::vector<std::pair<Address, Word>> journal_;
  std::uint32_t depth_ = 1;
  std::vector<Index> running_;
  std::int64_t steps_ = 0, steps_left_ = 0;
};

}  // namespace thalweg::sif
