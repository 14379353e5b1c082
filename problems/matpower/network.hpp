#pragma once

#include <complex>
#include <string>
#include <string_view>
#include <vector>

#include "thalweg/types.hpp"

namespace thalweg::matpower {

/// The equipment of a case that is in service, in per-unit quantities and radians.
struct Network {
  using Complex = std::complex<double>;

  struct Bus {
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
  struct Generator {
    Index row;  ///< in the file's table, from 1
    Index bus;
    Output active, reactive;
  };
  struct Branch {
    Index row;
    Index from, to;
    Complex admittance;  ///< in series
    double charging, ratio, shift;
    double rating, least_angle, most_angle;  ///< infinite where there is no limit
  };

  std::string name;
  std::vector<std::string> notes;
  std::vector<Bus> buses;
  std::vector<Generator> generators;
  std::vector<Branch> branches;
};

/// Reads version 2 of MATPOWER's case format. Throws InputError, naming `file`.
Network read_network(std::string_view text, std::string_view file);

}  // namespace thalweg::matpower
