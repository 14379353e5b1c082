#include <fmt/format.h>
#include <nanobind/stl/filesystem.h>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "core/errors.hpp"
#include "interfaces/python/bindings.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/read_model.hpp"

namespace thalweg::python {
namespace {

using Id = NodeStore::Id;

void require_size(std::size_t size, std::size_t expected) {
  if (size != expected)
    throw Error(fmt::format("an array has {} entries where {} are needed", size, expected));
}

/// Such as "x[3,1]" for entry k of an array.
std::string entry_name(const std::string& name, const std::vector<Index>& shape, std::size_t k) {
  if (name.empty() || shape.empty()) return name;
  std::vector<std::size_t> subscripts(shape.size());
  for (std::size_t axis = shape.size(); axis-- > 0; k /= shape[axis]) subscripts[axis] = k % shape[axis];
  return fmt::format("{}[{}]", name, fmt::join(subscripts, ","));
}

template <class Make>
nb::object make_each(std::size_t count, const Make& make) {
  std::vector<Id> ids(count);
  for (std::size_t k = 0; k < count; ++k) ids[k] = make(k);
  return to_array(std::move(ids));
}

ModelAccess::Writer writer_of(BoundModel& bound, Id root) {
  return [&bound, root](PatternFinder& finder) {
    return bound.nodes.write(root, finder, bound.model.data().variables());
  };
}

/// Row k has the terms from starts[k] up to starts[k + 1].
nb::object sum_rows(BoundModel& bound, const Indices& terms, const Indices& starts) {
  return make_each(std::max<std::size_t>(starts.size(), 1) - 1, [&](std::size_t k) {
    if (starts(k) >= starts(k + 1)) return bound.nodes.constant(0);
    for (const Index place : {starts(k), starts(k + 1) - 1})
      check_range(place, static_cast<Index>(terms.size()), "term");
    Id total = terms(starts(k));
    for (Index p = starts(k) + 1; p < starts(k + 1); ++p) total = bound.nodes.apply(Op::add, total, terms(p));
    return total;
  });
}

void bind_operations(nb::module_& module) {
  nb::enum_<Op> op(module, "Op");
  constexpr std::pair<const char*, Op> names[] = {{"negate", Op::negate},     {"abs", Op::abs},
                                                  {"truncate", Op::truncate}, {"sqrt", Op::sqrt},
                                                  {"exp", Op::exp},           {"log", Op::log},
                                                  {"sin", Op::sin},           {"cos", Op::cos},
                                                  {"tan", Op::tan},           {"asin", Op::asin},
                                                  {"acos", Op::acos},         {"atan", Op::atan},
                                                  {"sinh", Op::sinh},         {"cosh", Op::cosh},
                                                  {"tanh", Op::tanh},         {"asinh", Op::asinh},
                                                  {"acosh", Op::acosh},       {"atanh", Op::atanh},
                                                  {"add", Op::add},           {"subtract", Op::subtract},
                                                  {"multiply", Op::multiply}, {"divide", Op::divide},
                                                  {"power", Op::power},       {"atan2", Op::atan2},
                                                  {"less", Op::less},         {"less_equal", Op::less_equal},
                                                  {"equal", Op::equal},       {"select", Op::select}};
  for (const auto& [name, value] : names) op.value(name, value);
}

void bind_expressions(nb::class_<BoundModel>& model) {
  using nb::arg;
  model.def("constant", [](BoundModel& self, double value) { return self.nodes.constant(value); });
  model.def("constants", [](BoundModel& self, const Numbers& values) {
    return make_each(values.size(), [&](std::size_t k) { return self.nodes.constant(values(k)); });
  });
  model.def(
      "apply", [](BoundModel& self, Op op, Id a, Id b, Id c) { return self.nodes.apply(op, a, b, c); },
      arg("op"), arg("a"), arg("b") = -1, arg("c") = -1);
  model.def("apply_each", [](BoundModel& self, Op op, const std::vector<Indices>& operands) {
    require_size(operands.size(), operand_count(op));
    for (const Indices& each : operands) require_size(each.size(), operands[0].size());
    return make_each(operands[0].size(), [&](std::size_t k) {
      return self.nodes.apply(op, operands[0](k), operands.size() > 1 ? operands[1](k) : -1,
                              operands.back()(k));
    });
  });
  model.def("sum_rows", sum_rows);
  model.def("accumulate", [](BoundModel& self, Op op, const Indices& terms, std::size_t row_length) {
    Id total = 0;
    return make_each(row_length == 0 ? 0 : terms.size(), [&](std::size_t k) {
      return total = k % row_length == 0 ? terms(k) : self.nodes.apply(op, total, terms(k));
    });
  });
  model.def("evaluate",
            [](const BoundModel& self, const Indices& roots, const Numbers& x, const Numbers& parameters) {
              return to_array(self.nodes.evaluate(view(roots), view(x), view(parameters)));
            });
}

void bind_parts(nb::class_<BoundModel>& model) {
  using Shape = std::vector<Index>;
  model.def("add_variables", [](BoundModel& self, const Numbers& start, const Numbers& lower,
                                const Numbers& upper, const std::string& name, const Shape& shape) {
    for (const Numbers* each : {&lower, &upper}) require_size(each->size(), start.size());
    Model& target = self.edit(true);
    return make_each(start.size(), [&](std::size_t k) {
      return -1 - target.add_variable({start(k), lower(k), upper(k), entry_name(name, shape, k)}).index();
    });
  });
  model.def("add_parameters", [](BoundModel& self, const Numbers& values) {
    Model& target = self.edit(true);
    return make_each(values.size(), [&](std::size_t k) {
      return self.nodes.parameter(target.add_parameter(values(k)).index());
    });
  });
  model.def("add_objective", [](BoundModel& self, Id root, bool maximise) {
    ModelAccess::add_objective(self.edit(true), maximise, writer_of(self, root));
  });
  model.def("add_constraints", [](BoundModel& self, const Indices& roots, const Numbers& lower,
                                  const Numbers& upper, const std::string& name, const Shape& shape) {
    for (const Numbers* each : {&lower, &upper}) require_size(each->size(), roots.size());
    Model& target = self.edit(true);
    return make_each(roots.size(), [&](std::size_t k) {
      return ModelAccess::add_constraint(target, lower(k), upper(k), entry_name(name, shape, k),
                                         writer_of(self, roots(k)));
    });
  });
  model.def("add_complements", [](BoundModel& self, const Indices& constraints, const Indices& variables) {
    require_size(variables.size(), constraints.size());
    for (std::size_t k = 0; k < variables.size(); ++k)
      ModelAccess::add_complement(self.edit(true), {constraints(k), variables(k)});
  });
}

std::vector<double> ProblemData::* numbers_named(const std::string& name) {
  static const std::map<std::string, std::vector<double> ProblemData::*> lists{
      {"x_start", &ProblemData::x_start},
      {"x_lower", &ProblemData::x_lower},
      {"x_upper", &ProblemData::x_upper},
      {"c_lower", &ProblemData::c_lower},
      {"c_upper", &ProblemData::c_upper}};
  return lists.at(name);
}

void set_numbers(BoundModel& bound, const std::string& name, const Indices& places, const Numbers& values) {
  require_size(values.size(), places.size());
  Model& model = bound.edit(false);
  const ProblemData& data = model.data();
  const bool lower = name.ends_with("lower"), parameters = name == "parameters", start = name == "x_start";
  for (std::size_t k = 0; k < places.size(); ++k) {
    const Index i = places(k);
    if (parameters) {
      model.set_value(ModelAccess::parameter(i), values(k));
    } else if (start) {
      model.set_start(model.variables()[i], values(k));
    } else if (name.starts_with('x')) {
      const Variable variable = model.variables()[i];
      model.set_bounds(variable, lower ? values(k) : data.x_lower[i], lower ? data.x_upper[i] : values(k));
    } else {
      check_range(i, data.constraints(), "constraint");
      model.set_constraint_bounds(i, lower ? values(k) : data.c_lower[i],
                                  lower ? data.c_upper[i] : values(k));
    }
  }
}

/// The gradient of f + yᵀc by the parameters.
nb::object parameter_gradient(BoundModel& bound, const Numbers& x, const Numbers& y) {
  if (!bound.by_parameters)
    bound.by_parameters.emplace(ModelAccess::with_parameters_as_variables(bound.model));
  std::vector<double> point = copy(x);
  const std::vector<double>& parameters = ModelAccess::parameters(bound.model);
  point.insert(point.end(), parameters.begin(), parameters.end());
  const PointEvaluation at = evaluate_at(*make_cpu_backend(1), *bound.by_parameters, point, view(y));
  std::vector<double> gradient;
  for (std::size_t j = x.size(); j < point.size(); ++j)
    gradient.push_back(at.gradient[j] + at.jacobian_transpose_y[j]);
  return to_array(std::move(gradient));
}

void bind_data(nb::class_<BoundModel>& model) {
  model.def_ro("revision", &BoundModel::revision);
  model.def_prop_ro("name", [](const BoundModel& self) { return to_text(self.model.data().name); });
  model.def_prop_ro("variables", [](const BoundModel& self) { return self.model.data().variables(); });
  model.def_prop_ro("constraints", [](const BoundModel& self) { return self.model.data().constraints(); });
  model.def("numbers", [](const BoundModel& self, const std::string& name) {
    return to_array(name == "parameters" ? ModelAccess::parameters(self.model)
                                         : self.model.data().*numbers_named(name));
  });
  model.def("set_numbers", set_numbers);
  model.def("names", [](const BoundModel& self, bool of_variables, Index count) {
    nb::list names;
    for (Index k = 0; k < count; ++k)
      names.append(
          to_text(of_variables ? self.model.data().variable_name(k) : self.model.data().constraint_name(k)));
    return names;
  });
  model.def("notes", [](const BoundModel& self) {
    nb::list notes;
    for (const std::string& note : self.model.data().notes) notes.append(to_text(note));
    return notes;
  });
  model.def("parameter_gradient", parameter_gradient);
}

}  // namespace

Model& BoundModel::edit(bool changes_derivatives) {
  if (readers > 0) throw Error("a model cannot be changed while it is being solved");
  ++revision;
  if (changes_derivatives) by_parameters.reset();
  return model;
}

void bind_model(nb::module_& module) {
  bind_operations(module);
  nb::class_<BoundModel> model(module, "Model");
  model.def("__init__",
            [](BoundModel* self, std::string name) { new (self) BoundModel{Model(std::move(name))}; });
  model.def("read", [](BoundModel& self, const std::filesystem::path& file, const ParameterValues& parameters,
                       bool relax_integers) {
    Model read = [&] {
      const nb::gil_scoped_release unlocked;
      return Model::read(locate_model(file), parameters, {.relax_integers = relax_integers});
    }();
    self.edit(true) = std::move(read);
  });
  bind_expressions(model);
  bind_parts(model);
  bind_data(model);
}

}  // namespace thalweg::python
