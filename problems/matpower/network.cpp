#include "problems/matpower/network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <unordered_map>

#include "core/errors.hpp"
#include "problems/matpower/script.hpp"

// Columns are numbered from 1 and named as in the MATPOWER User's Manual, appendix B.

namespace thalweg::matpower {
namespace {

constexpr double degree = std::numbers::pi / 180;

class TableRow {
 public:
  TableRow(const Field& table, Index i, std::string_view file)
      : values_(table.row(i)), line_(table.row_lines[i]), file_(file) {}

  [[noreturn]] void fail(std::string_view cause) const { throw InputError(file_, line_, cause); }
  Index columns() const { return size_of(values_); }

  /// May be infinite. A column that the table lacks is 0.
  double limit(Index column, std::string_view name) const {
    const double value = column <= columns() ? values_[column - 1] : 0;
    if (std::isnan(value)) fail(fmt::format("{}, in column {}, is NaN", name, column));
    return value;
  }

  double operator()(Index column, std::string_view name) const {
    const double value = limit(column, name);
    if (std::isinf(value)) fail(fmt::format("{}, in column {}, is infinite", name, column));
    return value;
  }

  std::int64_t whole(Index column, std::string_view name, double least, double most) const {
    const double value = limit(column, name);
    if (value != std::trunc(value) || value < least || value > most)
      fail(fmt::format("{}, in column {}, is {}: it should be a whole number from {} to {}", name, column,
                       value, least, most));
    return static_cast<std::int64_t>(value);
  }

  std::int64_t bus_number(Index column, std::string_view name) const { return whole(column, name, 0, 1e15); }

 private:
  std::span<const double> values_;
  int line_;
  std::string_view file_;
};

class NetworkReader {
 public:
  NetworkReader(Script script, std::string_view file) : script_(std::move(script)), file_(file) {}

  Network run() && {
    network_.name = script_.name;
    check_scope();
    const Field& base = table("baseMVA", 1);
    if (base.values.size() != 1 || !(base.values[0] > 0 && base.values[0] < infinity))
      throw InputError(file_, base.line, "baseMVA should be a positive number");
    base_ = base.values[0];
    read_buses();
    read_generators();
    read_branches();
    give_each_island_a_reference();
    return std::move(network_);
  }

 private:
  static constexpr Index isolated = -1;

  const Field& table(std::string_view name, Index least_columns) const {
    const auto found = script_.fields.find(name);
    if (found == script_.fields.end())
      throw InputError(file_, script_.last_line,
                       fmt::format("the file ends without mpc.{}: is it cut short?", name));
    const Field& field = found->second;
    if (field.rows() > 0 && field.columns < least_columns)
      throw InputError(
          file_, field.line,
          fmt::format("mpc.{} has {} columns, and needs {}", name, field.columns, least_columns));
    return field;
  }

  void check_scope() const {
    for (const auto& [name, field] : script_.fields) {
      if (name == "version" && field.text != "2" && field.values != std::vector<double>{2})
        throw InputError(file_, field.line, "only version 2 of MATPOWER's case format is supported");
      const bool changes_model =
          name == "dcline" || name == "storage" || name == "switch" || name == "A" || name == "N";
      if (changes_model && field.rows() > 0)
        throw InputError(
            file_, field.line,
            fmt::format("mpc.{} is not supported: the model has buses, generators and branches only", name));
    }
  }

  void read_buses() {
    constexpr int reference_type = 3, isolated_type = 4;
    const Field& buses = table("bus", 13);
    if (buses.rows() == 0) throw InputError(file_, buses.line, "mpc.bus has no rows");
    for (Index i = 0; i < buses.rows(); ++i) {
      const TableRow row(buses, i, file_);
      const std::int64_t number = row.bus_number(1, "BUS_I"), type = row.whole(2, "BUS_TYPE", 1, 4);
      if (!place_of_.try_emplace(number, type == isolated_type ? isolated : size_of(network_.buses)).second)
        row.fail(fmt::format("there is a bus {} already", number));
      if (type == isolated_type) continue;
      network_.buses.push_back({number, type == reference_type,
                                Network::Complex(row(3, "PD"), row(4, "QD")) / base_,
                                Network::Complex(row(5, "GS"), row(6, "BS")) / base_, row(8, "VM"),
                                row(9, "VA") * degree, row.limit(13, "VMIN"), row.limit(12, "VMAX")});
    }
  }

  Index bus_at(const TableRow& row, Index column, std::string_view name) const {
    const std::int64_t number = row.bus_number(column, name);
    const auto found = place_of_.find(number);
    if (found == place_of_.end())
      row.fail(fmt::format("{} is {}, and mpc.bus has no such bus", name, number));
    return found->second;
  }

  Network::Cost read_cost(const TableRow& row) const {
    constexpr Index first = 5;
    const bool piecewise = row.whole(1, "MODEL", 1, 2) == 1;
    const auto count = static_cast<Index>(row.whole(4, "NCOST", piecewise ? 2 : 0, 1000));
    if (first - 1 + (piecewise ? 2 : 1) * count > row.columns())
      row.fail(fmt::format("NCOST is {}, and the row has too few values for that", count));
    Network::Cost cost;
    for (Index k = 0; !piecewise && k < count; ++k)
      cost.polynomial.push_back(row(first + k, "COST") * std::pow(base_, count - 1 - k));
    for (Index column = first; piecewise && column < first + 2 * (count - 1); column += 2) {
      const double left = row(column, "COST") / base_, right = row(column + 2, "COST") / base_;
      if (right <= left) row.fail("the breakpoints of a piecewise-linear cost should increase");
      const double slope = (row(column + 3, "COST") - row(column + 1, "COST")) / (right - left);
      // Published breakpoints are rounded, which can bend a straight stretch a little.
      if (!cost.pieces.empty() && slope < cost.pieces.back().first - 1e-3 * std::abs(slope))
        row.fail("a piecewise-linear cost should be convex");
      cost.pieces.emplace_back(slope, row(column + 1, "COST") - slope * left);
    }
    return cost;
  }

  void read_generators() {
    const Field& generators = table("gen", 10);
    const Field& costs = table("gencost", 4);
    const Index count = generators.rows();
    if (costs.rows() != count && costs.rows() != 2 * count)
      throw InputError(file_, costs.line,
                       fmt::format("mpc.gencost has {} rows, for {} generators", costs.rows(), count));
    Index with_curves = 0, loads = 0;
    for (Index i = 0; i < count; ++i) {
      const TableRow row(generators, i, file_);
      const Index bus = bus_at(row, 1, "GEN_BUS");
      if (row(8, "GEN_STATUS") <= 0 || bus == isolated) continue;
      const Network::Output active{row(2, "PG") / base_, row.limit(10, "PMIN") / base_,
                                   row.limit(9, "PMAX") / base_, read_cost({costs, i, file_})};
      const Network::Output reactive{
          row(3, "QG") / base_, row.limit(5, "QMIN") / base_, row.limit(4, "QMAX") / base_,
          costs.rows() > count ? read_cost({costs, count + i, file_}) : Network::Cost{}};
      network_.generators.push_back({i + 1, bus, active, reactive});
      with_curves += row.limit(11, "PC1") != row.limit(12, "PC2") ? 1 : 0;
      loads += active.least < 0 && active.most == 0 && reactive.least != reactive.most ? 1 : 0;
    }
    if (with_curves > 0)
      network_.notes.push_back(
          fmt::format("the capability curves of {} generators are left out, as in PGLib", with_curves));
    if (loads > 0)
      network_.notes.push_back(
          fmt::format("{} dispatchable loads are not held to a power factor, as in PGLib", loads));
  }

  void read_branches() {
    const Field& branches = table("branch", 11);
    for (Index i = 0; i < branches.rows(); ++i) {
      const TableRow row(branches, i, file_);
      const Index from = bus_at(row, 1, "F_BUS"), to = bus_at(row, 2, "T_BUS");
      if (row(11, "BR_STATUS") <= 0 || from == isolated || to == isolated) continue;
      const Network::Complex impedance(row(3, "BR_R"), row(4, "BR_X"));
      if (impedance == 0.0) row.fail("the branch has no impedance: merge its buses");
      const double ratio = row(9, "TAP"), rating = row.limit(6, "RATE_A");
      if (rating < 0) row.fail("RATE_A, in column 6, is negative");
      const double least = row.limit(12, "ANGMIN"), most = row.limit(13, "ANGMAX");
      const bool free = least == 0 && most == 0;
      network_.branches.push_back({i + 1, from, to, 1.0 / impedance, row(5, "BR_B"), ratio == 0 ? 1 : ratio,
                                   row(10, "SHIFT") * degree, rating == 0 ? infinity : rating / base_,
                                   free || least <= -360 ? -infinity : least * degree,
                                   free || most >= 360 ? infinity : most * degree});
    }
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

  Script script_;
  std::string_view file_;
  double base_ = 1;  ///< MVA
  std::unordered_map<std::int64_t, Index> place_of_;
  Network network_;
};

}  // namespace

Network read_network(std::string_view text, std::string_view file) {
  return NetworkReader(read_script(text, file), file).run();
}

}  // namespace thalweg::matpower
