#include "problems/matpower/solution.hpp"

#include <cmath>
#include <utility>

#include "problems/matpower/columns.hpp"

namespace thalweg::matpower {
namespace {

/// Replaces one of a case's tables by a copy that has all its columns, and no results yet.
template <const auto& Names>
class ResultTable {
 public:
  using Name = ColumnOf<Names>;

  ResultTable(Case& mpc, std::string_view name, Name first_result, std::initializer_list<Name> outputs = {}) {
    matlab::Shared& field = mpc.fields.field_to_set(name);
    const matlab::Shared old = std::exchange(field, table_);
    table_->rows = old->rows;
    table_->columns = std::max(old->columns, size_of(Names));
    table_->entries.resize(
        checked_index(std::size_t{1} * table_->rows * table_->columns, "entries in a table"));
    for (Index i = 0; i < old->rows; ++i) {
      std::ranges::copy(old->row(i), &table_->at(i, 0));
      for (Index j = first_result.place; j < size_of(Names); ++j) table_->at(i, j) = 0;
      for (const Name output : outputs) table_->at(i, output.place) = 0;
    }
  }

  /// Rows count from 1.
  double& operator()(Index row, Name column) { return table_->at(row - 1, column.place); }

  /// MATPOWER gives each side of a range a multiplier of its own, which is never negative.
  void set_multipliers(Index row, Name of_lower, Name of_upper, double multiplier) {
    (*this)(row, of_lower) = multiplier >= 0 ? 0 : -multiplier;
    (*this)(row, of_upper) = multiplier <= 0 ? 0 : multiplier;
  }

 private:
  matlab::Shared table_ = std::make_shared<matlab::Value>();
};

class CaseFiller {
 public:
  CaseFiller(const Study& study, const Result& result)
      : network_(study.network), layout_(study.layout), result_(result), case_(study.mpc) {}

  Case run() && {
    fill_buses();
    fill_generators();
    fill_branches();
    if (const matlab::Shared lines = case_.fields.field("dcline");
        lines && lines->is_matrix() && lines->size() > 0)
      fill_dc_lines();
    case_.fields.field_to_set("f") = matlab::make_number(result_.objective);
    case_.fields.field_to_set("success") = matlab::make_number(is_solved(result_.status) ? 1 : 0);
    return std::move(case_);
  }

 private:
  double x(Index j) const { return j < size_of(result_.x) ? result_.x[j] : not_a_number; }
  double z(Index j) const { return j < size_of(result_.z) ? result_.z[j] : not_a_number; }
  double y(Index i) const {
    return i == Layout::none ? 0 : (i < size_of(result_.y) ? result_.y[i] : not_a_number);
  }
  double megawatts(Index j) const { return x(j) * network_.base; }
  double per_megawatt(double multiplier) const { return multiplier / network_.base; }
  double voltage_at(Index bus) const { return x(layout_.buses[bus].voltage); }

  /// A balance reads drawn + load = 0, so its multiplier is the cost of more load.
  void fill_buses() {
    ResultTable<bus_columns> table(case_, "bus", "LAM_P");
    for (Index k = 0; k < size_of(network_.buses); ++k) {
      const Index row = network_.buses[k].row;
      const Layout::Bus& at = layout_.buses[k];
      table(row, "VM") = x(at.voltage);
      if (!network_.buses[k].reference) table(row, "VA") = x(at.angle) / degree;
      table(row, "LAM_P") = per_megawatt(y(at.balance));
      table(row, "LAM_Q") = per_megawatt(y(at.balance + 1));
      table.set_multipliers(row, "MU_VMIN", "MU_VMAX", z(at.voltage));
    }
  }

  /// The multiplier of a sloped limit is shared out between the active and the reactive limits.
  void fill_generators() {
    ResultTable<gen_columns> table(case_, "gen", "MU_PMAX", {"PG", "QG"});
    for (Index k = 0; k < size_of(network_.generators); ++k) {
      const Network::Generator& generator = network_.generators[k];
      const Layout::Generator& at = layout_.generators[k];
      table(generator.row, "PG") = megawatts(at.power);
      table(generator.row, "QG") = megawatts(at.power + 1);
      table(generator.row, "VG") = voltage_at(generator.bus);
      double active = z(at.power);
      if (generator.ceiling) active -= generator.ceiling->slope * y(at.ceiling);
      if (generator.floor) active -= generator.floor->slope * y(at.floor);
      table.set_multipliers(generator.row, "MU_PMIN", "MU_PMAX", per_megawatt(active));
      table.set_multipliers(generator.row, "MU_QMIN", "MU_QMAX",
                            per_megawatt(z(at.power + 1) + y(at.ceiling) + y(at.floor)));
    }
  }

  /// The rating bounds p² + q² by its square, and also p and q themselves.
  double worth_of_rating(const Network::Branch& branch, const Layout::BranchEnd& end) const {
    if (end.thermal == Layout::none) return 0;
    return per_megawatt(2 * branch.rating * std::abs(y(end.thermal)) + std::abs(z(end.power)) +
                        std::abs(z(end.power + 1)));
  }

  void fill_branches() {
    ResultTable<branch_columns> table(case_, "branch", "PF");
    for (Index k = 0; k < size_of(network_.branches); ++k) {
      const Network::Branch& branch = network_.branches[k];
      const Layout::Branch& at = layout_.branches[k];
      table(branch.row, "PF") = megawatts(at.from.power);
      table(branch.row, "QF") = megawatts(at.from.power + 1);
      table(branch.row, "PT") = megawatts(at.to.power);
      table(branch.row, "QT") = megawatts(at.to.power + 1);
      table(branch.row, "MU_SF") = worth_of_rating(branch, at.from);
      table(branch.row, "MU_ST") = worth_of_rating(branch, at.to);
      table.set_multipliers(branch.row, "MU_ANGMIN", "MU_ANGMAX", y(at.angle) * degree);
    }
  }

  void fill_dc_lines() {
    ResultTable<dcline_columns> table(case_, "dcline", "MU_PMIN", {"PF", "PT", "QF", "QT"});
    for (Index k = 0; k < size_of(network_.dc_lines); ++k) {
      const Network::DcLine& line = network_.dc_lines[k];
      const Layout::DcLine& at = layout_.dc_lines[k];
      table(line.row, "PF") = megawatts(at.sent);
      table(line.row, "PT") = (1 - line.loss_rate) * megawatts(at.sent) - line.fixed_loss * network_.base;
      table(line.row, "QF") = megawatts(at.from_reactive);
      table(line.row, "QT") = megawatts(at.to_reactive);
      table(line.row, "VF") = voltage_at(line.from);
      table(line.row, "VT") = voltage_at(line.to);
      table.set_multipliers(line.row, "MU_PMIN", "MU_PMAX", per_megawatt(z(at.sent)));
      table.set_multipliers(line.row, "MU_QMINF", "MU_QMAXF", per_megawatt(z(at.from_reactive)));
      table.set_multipliers(line.row, "MU_QMINT", "MU_QMAXT", per_megawatt(z(at.to_reactive)));
    }
  }

  const Network& network_;
  const Layout& layout_;
  const Result& result_;
  Case case_;
};

}  // namespace

Case solved_case(const Study& study, const Result& result) { return CaseFiller(study, result).run(); }

}  // namespace thalweg::matpower
