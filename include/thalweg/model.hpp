#pragma once

#include <concepts>
#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "thalweg/expression.hpp"
#include "thalweg/problem_data.hpp"

namespace thalweg {

class THALWEG_API Variable : public Expression {
 public:
  /// Its place in Result::x and Result::z.
  Index index() const { return index_; }

 private:
  friend class Model;
  friend class Variables;
  explicit Variable(Index index);
  Index index_;
};

/// Variables with consecutive places.
class THALWEG_API Variables {
 public:
  Variables() = default;

  /// Throws an Error if i is out of range.
  Variable operator[](Index i) const;
  Index size() const { return size_; }

 private:
  friend class Model;
  Variables(Index first, Index size) : first_(first), size_(size) {}
  Index first_ = 0, size_ = 0;
};

/// A number in a model's formulas that may change between solves.
class THALWEG_API Parameter : public Expression {
 public:
  /// Its place among the model's parameters, in the order in which they were added.
  Index index() const { return index_; }

 private:
  friend class Model;
  friend struct ModelAccess;
  explicit Parameter(Index index);
  Index index_;
};

struct VariableSpec {
  double start = 0, lower = -infinity, upper = infinity;
  std::string name;
};

struct ReadOptions {
  bool relax_integers = false;  ///< take the integer variables of a .nl or MPS file for continuous ones
};

/// A nonlinear program stated as formulas. Terms of the same shape become one pattern, which is
/// differentiated once and evaluated for all of them in one kernel, on any device.
///
/// Misuse throws an Error. Several threads may solve one model at once, while none changes it.
class THALWEG_API Model {
 public:
  explicit Model(std::string name = {});
  Model(Model&& other) noexcept;
  Model& operator=(Model&& other) noexcept;
  ~Model();

  /// Reads a .sif, .nl, .mps, .qps or .m file, which may be gzipped. `parameters` sets a SIF file's own.
  /// Throws InputError.
  static Model read(const std::filesystem::path& file,
                    const std::map<std::string, std::string>& parameters = {});
  static Model read(const std::filesystem::path& file, const std::map<std::string, std::string>& parameters,
                    const ReadOptions& options);

  Variable add_variable(const VariableSpec& spec = {});
  /// All alike. A name gets each one's number appended, as in "u[7]".
  Variables add_variables(Index count, const VariableSpec& spec = {});
  /// The i-th is as spec(i) says.
  template <std::invocable<Index> Spec>
  Variables add_variables(Index count, const Spec& spec) {
    const Index first = data().variables();
    for (Index i = 0; i < count; ++i) add_variable(spec(i));
    return {first, data().variables() - first};
  }

  Parameter add_parameter(double value);

  /// Adds a term to the objective. A model has one sense, so it takes only one of the two.
  void minimise(const Expression& term);
  void maximise(const Expression& term);

  /// Returns the constraint's place in Result::c and Result::y.
  Index add_constraint(const Relation& relation, std::string name = {});
  /// Adds relation(i) for i from 0 to count − 1, and returns the place of the first.
  template <std::invocable<Index> Rule>
  Index add_constraints(Index count, const Rule& relation) {
    const Index first = data().constraints();
    for (Index i = 0; i < count; ++i) add_constraint(relation(i));
    return first;
  }

  /// Adds a constraint that `body` be zero while the variable is between its bounds. At the lower bound it
  /// may be positive, and at the upper one negative. So for x ≥ 0 this is 0 ≤ x ⊥ body ≥ 0.
  Index add_complementarity(const Expression& body, const Variable& variable, std::string name = {});

  // These keep the derivatives, so a further solve starts at once.
  void set_start(const Variable& variable, double start);
  void set_bounds(const Variable& variable, double lower, double upper);
  void set_constraint_bounds(Index constraint, double lower, double upper);
  void set_value(const Parameter& parameter, double value);

  /// All the variables, in the order of Result::x.
  Variables variables() const { return {0, data().variables()}; }
  const ProblemData& data() const;

 private:
  friend struct ModelAccess;
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace thalweg
