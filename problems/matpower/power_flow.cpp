// This uses only the public modelling API, so it also shows how to state a large model with it.

#include "problems/matpower/power_flow.hpp"

#include <fmt/core.h>

namespace thalweg::matpower {
namespace {

struct Power {
  Expression active, reactive;
};

std::string labelled(std::string_view name, std::int64_t number) {
  return fmt::format("{}[{}]", name, number);
}

class PowerFlow {
 public:
  explicit PowerFlow(const Network& network) : network_(network), model_(network.name) {}

  Model build() && {
    add_buses();
    add_generators();
    for (const Network::Branch& branch : network_.branches) add_branch(branch);
    for (Index i = 0; i < voltage_.size(); ++i) {
      model_.add_constraint(drawn_[i].active == -network_.buses[i].load.real(),
                            labelled("p_balance", network_.buses[i].number));
      model_.add_constraint(drawn_[i].reactive == -network_.buses[i].load.imag(),
                            labelled("q_balance", network_.buses[i].number));
    }
    for (const auto& [output, cost] : costs_) add_cost(output, *cost);
    return std::move(model_);
  }

 private:
  void add_buses() {
    const auto count = static_cast<Index>(network_.buses.size());
    angle_ = model_.add_variables(count, [&](Index i) {
      const Network::Bus& bus = network_.buses[i];
      const double room = bus.reference ? 0 : infinity;
      return VariableSpec{bus.angle, bus.angle - room, bus.angle + room, labelled("va", bus.number)};
    });
    voltage_ = model_.add_variables(count, [&](Index i) {
      const Network::Bus& bus = network_.buses[i];
      return VariableSpec{bus.voltage, bus.least_voltage, bus.most_voltage, labelled("vm", bus.number)};
    });
    for (Index i = 0; i < count; ++i) {
      const Network::Complex shunt = network_.buses[i].shunt;
      drawn_.push_back({shunt.real() * square(voltage_[i]), -shunt.imag() * square(voltage_[i])});
    }
  }

  void add_generators() {
    for (const Network::Generator& generator : network_.generators) {
      const auto add_output = [&](std::string_view name, const Network::Output& output) {
        const Variable variable =
            model_.add_variable({output.start, output.least, output.most, labelled(name, generator.row)});
        costs_.emplace_back(variable, &output.cost);
        return variable;
      };
      drawn_[generator.bus].active -= add_output("pg", generator.active);
      drawn_[generator.bus].reactive -= add_output("qg", generator.reactive);
    }
  }

  /// The π model, with the transformer T = ratio · e^(i shift) at the from end:
  ///
  ///     S_from = (Y* − i b/2) |V_from|² / |T|² − Y* V_from V_to* / T
  ///     S_to   = (Y* − i b/2) |V_to|²          − Y* V_from* V_to / T*
  void add_branch(const Network::Branch& branch) {
    const double g = branch.admittance.real(), b = branch.admittance.imag();
    const Expression from = voltage_[branch.from] / branch.ratio, to = voltage_[branch.to];
    const Expression difference = angle_[branch.from] - angle_[branch.to];
    const Expression angle = difference - branch.shift;
    const auto leaving = [&](const Expression& own, double turn) {
      return Power{
          g * square(own) - from * to * (g * cos(angle) + turn * b * sin(angle)),
          -(b + branch.charging / 2) * square(own) + from * to * (b * cos(angle) - turn * g * sin(angle))};
    };
    add_flow(branch, "from", branch.from, leaving(from, 1));
    add_flow(branch, "to", branch.to, leaving(to, -1));
    if (branch.least_angle > -infinity || branch.most_angle < infinity)
      model_.add_constraint({branch.least_angle, difference, branch.most_angle},
                            labelled("angle", branch.row));
  }

  void add_flow(const Network::Branch& branch, const std::string& end, Index bus, const Power& power) {
    const Variable p =
        model_.add_variable({0, -branch.rating, branch.rating, labelled("p_" + end, branch.row)});
    const Variable q =
        model_.add_variable({0, -branch.rating, branch.rating, labelled("q_" + end, branch.row)});
    model_.add_constraint(p == power.active, labelled("p_flow_" + end, branch.row));
    model_.add_constraint(q == power.reactive, labelled("q_flow_" + end, branch.row));
    if (branch.rating < infinity)
      model_.add_constraint(square(p) + square(q) <= branch.rating * branch.rating,
                            labelled("thermal_" + end, branch.row));
    drawn_[bus].active += p;
    drawn_[bus].reactive += q;
  }

  void add_cost(const Variable& output, const Network::Cost& cost) {
    auto power = static_cast<double>(cost.polynomial.size());
    for (const double coefficient : cost.polynomial) {
      power -= 1;
      model_.minimise(coefficient * pow(output, power));
    }
    if (cost.pieces.empty()) return;
    const std::string name = "cost_of_" + model_.data().variable_name(output.index());
    const Variable height = model_.add_variable({.name = name});
    for (const auto& [slope, intercept] : cost.pieces)
      model_.add_constraint(height - slope * output >= intercept, name);
    model_.minimise(height);
  }

  const Network& network_;
  Model model_;
  Variables angle_, voltage_;
  std::vector<Power> drawn_;  ///< from each bus, by all but its load
  std::vector<std::pair<Variable, const Network::Cost*>> costs_;
};

}  // namespace

Model optimal_power_flow(const Network& network) { return PowerFlow(network).build(); }

}  // namespace thalweg::matpower
