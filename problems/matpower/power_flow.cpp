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
  PowerFlow(const Network& network, Layout& layout)
      : network_(network), layout_(layout), model_(network.name) {}

  Model build() && {
    add_buses();
    add_generators();
    for (const Network::Branch& branch : network_.branches) add_branch(branch);
    for (const Network::DcLine& line : network_.dc_lines) add_dc_line(line);
    for (Index i = 0; i < voltage_.size(); ++i) {
      layout_.buses.push_back({angle_[i].index(), voltage_[i].index(), model_.data().constraints()});
      model_.add_constraint(drawn_[i].active == -network_.buses[i].load.real(),
                            labelled("p_balance", network_.buses[i].number));
      model_.add_constraint(drawn_[i].reactive == -network_.buses[i].load.imag(),
                            labelled("q_balance", network_.buses[i].number));
    }
    for (const auto& [output, cost] : costs_) add_cost(output, *cost);
    for (Index k = 0; k < size_of(network_.generators); ++k)
      add_reactive_limits(network_.generators[k], layout_.generators[k]);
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

  Variable add_output(std::string_view name, Index row, const Network::Output& output) {
    const Variable variable =
        model_.add_variable({output.start, output.least, output.most, labelled(name, row)});
    costs_.emplace_back(variable, &output.cost);
    return variable;
  }

  void add_generators() {
    for (const Network::Generator& generator : network_.generators) {
      layout_.generators.push_back({model_.data().variables()});
      drawn_[generator.bus].active -= add_output("pg", generator.row, generator.active);
      drawn_[generator.bus].reactive -= add_output("qg", generator.row, generator.reactive);
    }
  }

  void add_reactive_limits(const Network::Generator& generator, Layout::Generator& places) {
    const Variable p = model_.variables()[places.power], q = model_.variables()[places.power + 1];
    if (const auto& line = generator.ceiling)
      places.ceiling =
          model_.add_constraint(q - line->slope * p <= line->intercept, labelled("q_ceiling", generator.row));
    if (const auto& line = generator.floor)
      places.floor =
          model_.add_constraint(q - line->slope * p >= line->intercept, labelled("q_floor", generator.row));
    if (generator.load_ratio)
      model_.add_constraint(q == *generator.load_ratio * p, labelled("power_factor", generator.row));
  }

  /// The loss is linear in the power that is sent, whichever its sign.
  void add_dc_line(const Network::DcLine& line) {
    const Variable sent = add_output("dc_p_from", line.row, line.sent);
    const Variable from = add_output("dc_q_from", line.row, line.from_reactive);
    const Variable to = add_output("dc_q_to", line.row, line.to_reactive);
    drawn_[line.from].active += sent;
    drawn_[line.to].active -= (1 - line.loss_rate) * sent - line.fixed_loss;
    drawn_[line.from].reactive -= from;
    drawn_[line.to].reactive -= to;
    layout_.dc_lines.push_back({sent.index(), from.index(), to.index()});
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
    Layout::Branch& places = layout_.branches.emplace_back();
    places.from = add_flow(branch, "from", branch.from, leaving(from, 1));
    places.to = add_flow(branch, "to", branch.to, leaving(to, -1));
    if (branch.least_angle > -infinity || branch.most_angle < infinity)
      places.angle = model_.add_constraint({branch.least_angle, difference, branch.most_angle},
                                           labelled("angle", branch.row));
  }

  Layout::BranchEnd add_flow(const Network::Branch& branch, const std::string& end, Index bus,
                             const Power& power) {
    const Variable p =
        model_.add_variable({0, -branch.rating, branch.rating, labelled("p_" + end, branch.row)});
    const Variable q =
        model_.add_variable({0, -branch.rating, branch.rating, labelled("q_" + end, branch.row)});
    model_.add_constraint(p == power.active, labelled("p_flow_" + end, branch.row));
    model_.add_constraint(q == power.reactive, labelled("q_flow_" + end, branch.row));
    Layout::BranchEnd places{p.index()};
    if (branch.rating < infinity)
      places.thermal = model_.add_constraint(square(p) + square(q) <= branch.rating * branch.rating,
                                             labelled("thermal_" + end, branch.row));
    drawn_[bus].active += p;
    drawn_[bus].reactive += q;
    return places;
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
  Layout& layout_;
  Model model_;
  Variables angle_, voltage_;
  std::vector<Power> drawn_;  ///< from each bus, by all but its load
  std::vector<std::pair<Variable, const Network::Cost*>> costs_;
};

}  // namespace

Model optimal_power_flow(const Network& network, Layout& layout) {
  return PowerFlow(network, layout).build();
}

}  // namespace thalweg::matpower
