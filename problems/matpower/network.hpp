#pragma once

#include <complex>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "problems/matpower/case.hpp"

namespace thalweg::matpower {

inline constexpr double degree = std::numbers::pi / 180;

/// The equipment of a case that is in service, in per-unit quantities and radians.
struct Network {
  using Complex = std::complex<double>;

  struct Bus {
    Index row;  ///< in the case's table, from 1
    std::int64_t number;
    bool reference;  ///< its angle is fixed
    Complex load, shunt;
    double voltage, angle, least_voltage, most_voltage;
  };
  struct Cost {
    std::vector<double> polynomial;                 ///< from the highest power down
    std::vector<std::pair<double, double>> pieces;  ///< or the greatest of these slopes and intercepts
  };
  struct Output {
    double start, least, most;
    Cost cost;
  };
  /// Reactive power against active power.
  struct Line {
    double slope, intercept;
  };
  struct Generator {
    Index row;
    Index bus;
    Output active, reactive;
    std::optional<Line> ceiling, floor;  ///< of the capability curve, where they cut into the limits
    std::optional<double> load_ratio;    ///< of reactive to active power, for a dispatchable load
  };
  struct Branch {
    Index row;
    Index from, to;
    Complex admittance;  ///< in series
    double charging, ratio, shift;
    double rating, least_angle, most_angle;  ///< infinite where there is no limit
  };
  struct DcLine {
    Index row;
    Index from, to;
    Output sent;                        ///< the active power that leaves `from`
    Output from_reactive, to_reactive;  ///< into the buses
    double fixed_loss, loss_rate;
  };

  std::string name;
  double base = 1;  ///< MVA
  std::vector<std::string> notes;
  std::vector<Bus> buses;
  std::vector<Generator> generators;
  std::vector<Branch> branches;
  std::vector<DcLine> dc_lines;
};

/// Throws InputError, naming `file`.
Network network_of(const Case& mpc, std::string_view file);

}  // namespace thalweg::matpower
