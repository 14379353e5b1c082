#include "problems/matpower/network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "core/text.hpp"
#include "problems/matpower/table_row.hpp"

namespace thalweg::matpower {
namespace {

using GeneratorRow = TableRow<gen_columns>;

class NetworkReader {
 public:
  NetworkReader(const Case& mpc, std::string_view file) : case_(mpc), file_(file) {}

  Network run() && {
    network_.name = case_.name;
    const matlab::Value& base = table("baseMVA", 1);
    if (base.size() != 1 || !(base[0] > 0 && base[0] < infinity))
      throw InputError(file_, base.line, "baseMVA should be a positive number");
    network_.base = base_ = base[0];
    read_buses();
    read_branches();
    read_generators();
    read_dc_lines();
    give_each_island_a_reference();
    return std::move(network_);
  }

 private:
  static constexpr Index isolated = -1;

  bool has_rows(std::string_view name) const {
    const matlab::Shared field = case_.fields.field(name);
    return field && known(*field).size() > 0;
  }

  const matlab::Value& table(std::string_view name, Index least_columns) const {
    const matlab::Value* field = case_.fields.field(name).get();
    if (field == nullptr)
      throw InputError(file_, case_.last_line,
                       fmt::format("the code ends without mpc.{}: is the file cut short?", name));
    if (!known(*field).is_matrix())
      throw InputError(file_, field->line, fmt::format("mpc.{} should hold numbers", name));
    if (field->rows > 0 && field->columns < least_columns)
      throw InputError(
          file_, field->line,
          fmt::format("mpc.{} has {} columns, and needs {}", name, field->columns, least_columns));
    return *field;
  }

  void note(std::string_view what, const std::vector<Index>& rows) {
    if (rows.empty()) return;
    const std::string list = list_first(size_of(rows), [&](int k) { return std::to_string(rows[k]); });
    network_.notes.push_back(
        fmt::format("{}, in mpc.gen's row{} {}", what, rows.size() > 1 ? "s" : "", list));
  }

  void read_buses() {
    constexpr int reference_type = 3, isolated_type = 4;
    const matlab::Value& buses = table("bus", 13);
    if (buses.rows == 0) throw InputError(file_, buses.line, "mpc.bus has no rows");
    for (Index i = 0; i < buses.rows; ++i) {
      const TableRow<bus_columns> row(buses, i, file_);
      const std::int64_t number = row.bus_number("BUS_I"), type = row.whole("BUS_TYPE", 1, 4);
      if (!place_of_.try_emplace(number, type == isolated_type ? isolated : size_of(network_.buses)).second)
        row.fail(fmt::format("there is a bus {} already", number));
      if (type == isolated_type) continue;
      network_.buses.push_back({i + 1, number, type == reference_type,
                                Network::Complex(row("PD"), row("QD")) / base_,
                                Network::Complex(row("GS"), row("BS")) / base_, row("VM"), row("VA") * degree,
                                row.limit("VMIN"), row.limit("VMAX")});
    }
  }

  template <const auto& Names>
  Index bus_at(const TableRow<Names>& row, std::type_identity_t<ColumnOf<Names>> column) const {
    const std::int64_t number = row.bus_number(column);
    const auto found = place_of_.find(number);
    if (found == place_of_.end())
      row.fail(fmt::format("{} is {}, and mpc.bus has no such bus", column.name, number));
    return found->second;
  }

  Network::Cost read_cost(const TableRow<cost_columns>& row) const {
    constexpr Index first = ColumnOf<cost_columns>("COST").place;
    const auto number = [&](Index k) { return row.finite({"COST", first + k}); };
    const bool piecewise = row.whole("MODEL", 1, 2) == 1;
    const auto count = static_cast<Index>(row.whole("NCOST", piecewise ? 2 : 0, 1000));
    if (first + (piecewise ? 2 : 1) * count > row.columns())
      row.fail(fmt::format("NCOST is {}, and the row has too few values for that", count));
    Network::Cost cost;
    for (Index k = 0; !piecewise && k < count; ++k)
      cost.polynomial.push_back(number(k) * std::pow(base_, count - 1 - k));
    for (Index k = 0; piecewise && k < 2 * (count - 1); k += 2) {
      const double left = number(k) / base_, right = number(k + 2) / base_;
      if (right <= left) row.fail("the breakpoints of a piecewise-linear cost should increase");
      const double slope = (number(k + 3) - number(k + 1)) / (right - left);
      // Published breakpoints are rounded, which can bend a straight stretch a little.
      if (!cost.pieces.empty() && slope < cost.pieces.back().first - 1e-3 * std::abs(slope))
        row.fail("a piecewise-linear cost should be convex");
      cost.pieces.emplace_back(slope, number(k + 1) - slope * left);
    }
    return cost;
  }

  Network::Output output(double start, double least, double most, Network::Cost cost = {}) const {
    return {start / base_, least / base_, most / base_, std::move(cost)};
  }

  /// Two lines, through the reactive limits at PC1 and at PC2. One that the plain limits make redundant would
  /// only leave the multipliers undetermined.
  void read_capability_curve(const GeneratorRow& row, Network::Generator& generator) const {
    const auto line = [&](double first, double second, double limit,
                          double sign) -> std::optional<Network::Line> {
      const double slope = (second - first) / (row("PC2") - row("PC1"));
      const auto cuts_at = [&](double power) {
        return sign * (slope == 0 ? first : first + slope * (power - row("PC1"))) < sign * limit;
      };
      if (!cuts_at(row.limit("PMIN")) && !cuts_at(row.limit("PMAX"))) return std::nullopt;
      return Network::Line{slope, (first - slope * row("PC1")) / base_};
    };
    if (row.columns() <= ColumnOf<gen_columns>("QC2MAX").place)
      row.fail("PC1 and PC2 begin a capability curve, which needs the columns up to QC2MAX, the 16th");
    generator.ceiling = line(row("QC1MAX"), row("QC2MAX"), row.limit("QMAX"), 1);
    generator.floor = line(row("QC1MIN"), row("QC2MIN"), row.limit("QMIN"), -1);
  }

  /// A generator that can only consume is a load, whose power factor is that of PMIN and its one reactive
  /// limit. Returns false for a load that has no such factor.
  static bool read_power_factor(Network::Generator& generator) {
    const Network::Output& active = generator.active;
    Network::Output& reactive = generator.reactive;
    if (!(active.least < 0 && active.most == 0) || reactive.least >= reactive.most) return true;
    const double limit = reactive.least + reactive.most;
    if ((reactive.least != 0 && reactive.most != 0) || std::isinf(limit) || std::isinf(active.least))
      return false;
    generator.load_ratio = limit / active.least;
    // These now follow from the active limits.
    reactive.least = -infinity;
    reactive.most = infinity;
    return true;
  }

  void read_generators() {
    const matlab::Value& generators = table("gen", 10);
    const Index count = generators.rows;
    if (!case_.fields.field("gencost") || (count > 0 && !has_rows("gencost")))
      throw InputError(
          file_, generators.line,
          "these generators have no costs (mpc.gencost), so there is nothing to minimise: the case "
          "is for a plain power flow");
    const matlab::Value& costs = table("gencost", 4);
    if (costs.rows != count && costs.rows != 2 * count)
      throw InputError(file_, costs.line,
                       fmt::format("mpc.gencost has {} rows, for {} generators", costs.rows, count));
    std::vector<Index> without_curve, without_factor;
    for (Index i = 0; i < count; ++i) {
      const GeneratorRow row(generators, i, file_);
      const Index bus = bus_at(row, "GEN_BUS");
      if (row("GEN_STATUS") <= 0 || bus == isolated) continue;
      Network::Generator generator{
          i + 1, bus, output(row("PG"), row.limit("PMIN"), row.limit("PMAX"), read_cost({costs, i, file_})),
          output(row("QG"), row.limit("QMIN"), row.limit("QMAX"),
                 costs.rows > count ? read_cost({costs, count + i, file_}) : Network::Cost{})};
      if (row.limit("PC1") != row.limit("PC2")) {
        read_capability_curve(row, generator);
      } else if (row.limit("PC1") != 0) {
        without_curve.push_back(i + 1);
      }
      if (!read_power_factor(generator)) without_factor.push_back(i + 1);
      network_.generators.push_back(std::move(generator));
    }
    note("PC1 equals PC2, so there is no capability curve", without_curve);
    note("a dispatchable load is held to no power factor, since its limits define none", without_factor);
  }

  void read_branches() {
    const matlab::Value& branches = table("branch", 11);
    for (Index i = 0; i < branches.rows; ++i) {
      const TableRow<branch_columns> row(branches, i, file_);
      const Index from = bus_at(row, "F_BUS"), to = bus_at(row, "T_BUS");
      if (row("BR_STATUS") <= 0 || from == isolated || to == isolated) continue;
      const Network::Complex impedance(row("BR_R"), row("BR_X"));
      if (impedance == 0.0) row.fail("the branch has no impedance: merge its buses");
      const double ratio = row("TAP"), rating = row.limit("RATE_A");
      if (rating < 0) row.fail("RATE_A, in column 6, is negative");
      const double least = row.limit("ANGMIN"), most = row.limit("ANGMAX");
      const bool free = least == 0 && most == 0;
      network_.branches.push_back({i + 1, from, to, 1.0 / impedance, row("BR_B"), ratio == 0 ? 1 : ratio,
                                   row("SHIFT") * degree, rating == 0 ? infinity : rating / base_,
                                   free || least <= -360 ? -infinity : least * degree,
                                   free || most >= 360 ? infinity : most * degree});
    }
  }

  void read_dc_lines() {
    if (case_.switches_off("dcline") || !has_rows("dcline")) return;
    const matlab::Value& lines = table("dcline", 17);
    const matlab::Value* costs = has_rows("dclinecost") ? &table("dclinecost", 4) : nullptr;
    if (costs != nullptr && costs->rows != lines.rows)
      throw InputError(file_, costs->line,
                       fmt::format("mpc.dclinecost has {} rows, for {} DC lines", costs->rows, lines.rows));
    for (Index i = 0; i < lines.rows; ++i) {
      const TableRow<dcline_columns> row(lines, i, file_);
      const Index from = bus_at(row, "F_BUS"), to = bus_at(row, "T_BUS");
      if (row("BR_STATUS") <= 0 || from == isolated || to == isolated) continue;
      network_.dc_lines.push_back({i + 1, from, to,
                                   output(row("PF"), row.limit("PMIN"), row.limit("PMAX"),
                                          costs != nullptr ? read_cost({*costs, i, file_}) : Network::Cost{}),
                                   output(row("QF"), row.limit("QMINF"), row.limit("QMAXF")),
                                   output(row("QT"), row.limit("QMINT"), row.limit("QMAXT")),
                                   row("LOSS0") / base_, row("LOSS1")});
    }
    if (!network_.dc_lines.empty())
      network_.notes.emplace_back("the DC lines are modelled, which MATPOWER does only after toggle_dcline");
  }

  /// Without one, an island's angles could all turn together.
  void give_each_island_a_reference() {
    std::vector<Network::Bus>& buses = network_.buses;
    std::vector<Index> leader(buses.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto island_of = [&](Index bus) {
      while (leader[bus] != bus) bus = leader[bus] = leader[leader[bus]];
      return bus;
    };
    for (const Network::Branch& branch : network_.branches)
      leader[island_of(branch.from)] = island_of(branch.to);
    std::vector<bool> anchored(buses.size());
    for (Index i = 0; i < size_of(buses); ++i) {
      if (buses[i].reference) anchored[island_of(i)] = true;
    }
    for (Index i = 0; i < size_of(buses); ++i) {
      if (!anchored[island_of(i)]) anchored[island_of(i)] = buses[i].reference = true;
    }
  }

  const Case& case_;
  std::string_view file_;
  double base_ = 1;
  std::unordered_map<std::int64_t, Index> place_of_;
  Network network_;
};

}  // namespace

Network network_of(const Case& mpc, std::string_view file) { return NetworkReader(mpc, file).run(); }

}  // namespace thalweg::matpower
