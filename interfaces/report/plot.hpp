#pragma once

#include <string>
#include <utility>
#include <vector>

namespace thalweg::report {

struct Plot {
  struct Axis {
    std::string title;
    bool logarithmic = false;
    double least = 0, most = 0;  ///< from the data, if these are equal
    bool whole = false;          ///< ticks are whole numbers
  };
  struct Curve {
    std::string label;
    std::vector<std::pair<double, double>> points;  ///< those that the axes cannot show are left out
  };

  std::string title;
  Axis x, y;
  std::vector<Curve> curves;
  bool steps = false;  ///< each value holds up to the next point, and the last to the end

  std::string to_svg() const;
};

}  // namespace thalweg::report
