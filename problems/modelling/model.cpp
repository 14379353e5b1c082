#include "thalweg/model.hpp"

#include <fmt/core.h>

#include <mutex>
#include <optional>

#include "core/errors.hpp"
#include "problems/modelling/expression_access.hpp"
#include "problems/modelling/model_access.hpp"
#include "problems/patterns/parameters_as_variables.hpp"

namespace thalweg {

struct Model::State {
  explicit State(PatternModel model) : patterns(std::make_shared<PatternModel>(std::move(model))) {}

  /// For a change that the derivatives do not survive.
  PatternModel& edit() {
    problem.reset();
    return *patterns;
  }

  auto writer(const Expression& expression) {
    return [&](PatternFinder& to) {
      return ExpressionAccess::write(expression, to, stand_ins, patterns->data().variables(),
                                     size_of(parameters));
    };
  }

  NodeId write(const ModelAccess::Writer& writer) {
    finder.discard_nodes();
    return writer(finder);
  }

  std::shared_ptr<PatternModel> patterns;
  std::vector<double> parameters;
  PatternFinder finder{*patterns, &parameters};
  ExpressionAccess::StandIns stand_ins;
  bool has_objective = false;
  std::mutex differentiating;
  std::optional<PatternProblem> problem;
  const State* original = nullptr;  ///< of a copy
};

Variable::Variable(Index index) : Expression(ExpressionAccess::variable(index)), index_(index) {}
Parameter::Parameter(Index index) : Expression(ExpressionAccess::parameter(index)), index_(index) {}

Variable Variables::operator[](Index i) const {
  check_range(i, size_, "variable");
  return Variable(first_ + i);
}

Model::Model(std::string name) : state_(std::make_unique<State>(PatternModel(std::move(name)))) {}
Model::Model(Model&& other) noexcept = default;
Model& Model::operator=(Model&& other) noexcept = default;
Model::~Model() = default;

const ProblemData& Model::data() const { return state_->patterns->data(); }

Variable Model::add_variable(const VariableSpec& spec) {
  return Variable(state_->edit().add_variable(spec.start, spec.lower, spec.upper, spec.name));
}

Variables Model::add_variables(Index count, const VariableSpec& spec) {
  return add_variables(count, [&](Index i) {
    return VariableSpec{spec.start, spec.lower, spec.upper,
                        spec.name.empty() ? "" : fmt::format("{}[{}]", spec.name, i)};
  });
}

Parameter Model::add_parameter(double value) {
  state_->parameters.push_back(value);
  return Parameter(checked_index(state_->parameters.size(), "parameters") - 1);
}

void Model::minimise(const Expression& term) {
  ModelAccess::add_objective(*this, false, state_->writer(term));
}
void Model::maximise(const Expression& term) {
  ModelAccess::add_objective(*this, true, state_->writer(term));
}

Index Model::add_constraint(const Relation& relation, std::string name) {
  return ModelAccess::add_constraint(*this, relation.lower, relation.upper, std::move(name),
                                     state_->writer(relation.body));
}

Index Model::add_complementarity(const Expression& body, const Variable& variable, std::string name) {
  check_range(variable.index(), data().variables(), "variable");
  const Index constraint = add_constraint({-infinity, body, infinity}, std::move(name));
  ModelAccess::add_complement(*this, {constraint, variable.index()});
  return constraint;
}

void Model::set_start(const Variable& variable, double start) {
  check_range(variable.index(), data().variables(), "variable");
  state_->patterns->data().x_start[variable.index()] = start;
}

void Model::set_bounds(const Variable& variable, double lower, double upper) {
  check_range(variable.index(), data().variables(), "variable");
  drop_huge_bounds(lower, upper);
  state_->patterns->data().x_lower[variable.index()] = lower;
  state_->patterns->data().x_upper[variable.index()] = upper;
}

void Model::set_constraint_bounds(Index constraint, double lower, double upper) {
  check_range(constraint, data().constraints(), "constraint");
  drop_huge_bounds(lower, upper);
  state_->patterns->data().c_lower[constraint] = lower;
  state_->patterns->data().c_upper[constraint] = upper;
}

void Model::set_value(const Parameter& parameter, double value) {
  check_range(parameter.index_, size_of(state_->parameters), "parameter");
  state_->parameters[parameter.index_] = value;
  const auto& slots =
      (state_->original != nullptr ? state_->original : state_.get())->finder.parameter_slots();
  if (parameter.index_ >= size_of(slots)) return;  // no formula uses it yet
  for (const PatternModel::Slot& slot : slots[parameter.index_]) {
    state_->patterns->set_parameter(slot, value);
    if (state_->problem) state_->problem->set_parameter(slot, value);
  }
}

void ModelAccess::add_objective(Model& model, bool maximise, const Writer& write) {
  Model::State& state = *model.state_;
  if (state.has_objective && model.data().maximise != maximise)
    throw Error("a model cannot both minimise and maximise");
  const NodeId root = state.write(write);
  state.has_objective = true;
  state.edit().data().maximise = maximise;
  state.finder.add(PatternModel::objective, root);
}

Index ModelAccess::add_constraint(Model& model, double lower, double upper, std::string name,
                                  const Writer& write) {
  Model::State& state = *model.state_;
  const NodeId root = state.write(write);
  state.finder.add(state.edit().add_constraint(lower, upper, std::move(name)), root);
  return model.data().constraints() - 1;
}

void ModelAccess::add_complement(Model& model, Complement pair) { model.state_->edit().add_complement(pair); }

const std::vector<double>& ModelAccess::parameters(const Model& model) { return model.state_->parameters; }

PatternModel ModelAccess::with_parameters_as_variables(const Model& model) {
  return thalweg::with_parameters_as_variables(problem(model).model(), parameters(model),
                                               model.state_->finder.parameter_slots());
}

Model ModelAccess::wrap(PatternModel patterns) {
  Model model;
  model.state_ = std::make_unique<Model::State>(std::move(patterns));
  model.state_->has_objective = true;
  return model;
}

PatternModel ModelAccess::unwrap(Model model) {
  model.state_->finder.finish();
  return std::move(*model.state_->patterns);
}

Model ModelAccess::copy(const Model& model) {
  const PatternProblem& differentiated = problem(model);
  Model copy = wrap(*model.state_->patterns);
  copy.state_->parameters = model.state_->parameters;
  copy.state_->problem.emplace(differentiated, copy.state_->patterns);
  copy.state_->original = model.state_.get();
  return copy;
}

void ModelAccess::restore_numbers(Model& copy, const Model& original) {
  for (const auto numbers : {&ProblemData::x_start, &ProblemData::x_lower, &ProblemData::x_upper,
                             &ProblemData::c_lower, &ProblemData::c_upper})
    copy.state_->patterns->data().*numbers = original.data().*numbers;
  const std::vector<double>& values = original.state_->parameters;
  for (Index k = 0; k < size_of(values); ++k) {
    if (copy.state_->parameters[k] != values[k]) copy.set_value(Parameter(k), values[k]);
  }
}

const PatternProblem& ModelAccess::problem(const Model& model) {
  Model::State& state = *model.state_;
  const std::scoped_lock lock(state.differentiating);
  if (!state.problem) {
    state.finder.finish();
    state.problem.emplace(state.patterns);
  }
  return *state.problem;
}

}  // namespace thalweg
