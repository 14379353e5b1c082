#include "interfaces/report/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/types.hpp"
#include "interfaces/report/html.hpp"

namespace thalweg::report {
namespace {

constexpr double width = 560, left = 78, right = 540, top = 36, bottom = 316, legend_top = 372,
                 legend_line = 20;

// Okabe and Ito's colours, which most colour-blind readers can tell apart.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
constexpr std::array dashes{"none", "7 3", "2 3"};

bool can_show(const Plot::Axis& axis, double value) {
  return std::abs(value) < 1e300 && (!axis.logarithmic || value > 1e-300);
}

/// Maps an axis's values to the picture.
class AxisScale {
 public:
  AxisScale(const Plot::Axis& axis, const std::vector<double>& values, double from, double to)
      : axis_(axis), from_(from), to_(to) {
    const bool given = axis.least < axis.most;
    for (const double value : given ? std::vector{axis.least, axis.most} : values) {
      least_ = std::min(least_, stretched(value));
      most_ = std::max(most_, stretched(value));
    }
    if (least_ > most_) least_ = most_ = 0;
    const double least_span = std::max(axis.logarithmic || axis.whole ? 1 : 1e-9, 1e-4 * std::abs(least_));
    most_ = std::max(most_, least_ + least_span);
    step_ = std::pow(10, std::floor(std::log10((most_ - least_) / 7)));
    for (const double factor : {2.0, 2.5, 2.0}) step_ *= (most_ - least_) / step_ > 7 ? factor : 1;
    if (axis.logarithmic || axis.whole) step_ = std::max(step_, 1.0);
    least_ = std::floor(least_ / step_) * step_;
    most_ = std::ceil(most_ / step_ - 1e-9) * step_;
  }

  double place(double value) const {
    return from_ + (to_ - from_) * (stretched(value) - least_) / (most_ - least_);
  }

  std::vector<double> ticks() const {
    std::vector<double> values;
    for (long k = std::lround(least_ / step_); k <= std::lround(most_ / step_); ++k) {
      const double tick = static_cast<double>(k) * step_;
      values.push_back(axis_.logarithmic ? std::pow(10, tick) : tick);
      if (!axis_.logarithmic || most_ - least_ > 3.5 || tick >= most_) continue;
      for (const double factor : {2, 5}) values.push_back(factor * std::pow(10, tick));
    }
    return values;
  }

 private:
  double stretched(double value) const { return axis_.logarithmic ? std::log10(value) : value; }

  const Plot::Axis& axis_;
  double from_, to_, least_ = infinity, most_ = -infinity, step_ = 1;
};

/// Leaves out the middle of a label that is too long for the legend: runs' names often differ only at the
/// end.
std::string shortened(const std::string& label) {
  constexpr std::size_t kept = 24;
  if (label.size() <= 2 * kept + 3) return label;
  const auto character_at = [&](std::size_t place) {
    while (place > 0 && (static_cast<unsigned char>(label[place]) & 0xC0U) == 0x80) --place;
    return place;
  };
  return label.substr(0, character_at(kept)) + "…" + label.substr(character_at(label.size() - kept));
}

std::string label_at(double x, double y, std::string_view anchor, std::string_view text,
                     std::string_view more = {}) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y, anchor, more,
                     escaped(text)) +
         '\n';
}

std::string grid(const AxisScale& x, const AxisScale& y) {
  std::string lines, labels;
  for (const double tick : x.ticks()) {
    lines += fmt::format("M{:.1f} {}V{}", x.place(tick), top, bottom);
    labels += label_at(x.place(tick), bottom + 18, "middle", fmt::format("{:.6g}", tick));
  }
  for (const double tick : y.ticks()) {
    lines += fmt::format("M{} {:.1f}H{}", left, y.place(tick), right);
    labels += label_at(left - 6, y.place(tick) + 4, "end", fmt::format("{:.6g}", tick));
  }
  return fmt::format(R"(<path d="{}" stroke="#dfe3e8"/>)", lines) + '\n' + labels;
}

}  // namespace

std::string Plot::to_svg() const {
  std::vector<Curve> shown = curves;
  std::vector<double> xs, ys;
  for (Curve& curve : shown) {
    std::erase_if(curve.points,
                  [&](const auto& point) { return !can_show(x, point.first) || !can_show(y, point.second); });
    for (const auto& [across, up] : curve.points) {
      xs.push_back(across);
      ys.push_back(up);
    }
  }
  const AxisScale across(x, xs, left, right), up(y, ys, bottom, top);
  const double height = legend_top + legend_line * static_cast<double>(shown.size());
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" role="img" font-family="sans-serif" font-size="12"><title>{2}</title><rect width="{0}" height="{1}" fill="#fff"/>)",
      width, height, escaped(title));
  svg += label_at(left, 20, "start", title, R"( font-size="15" font-weight="bold")") + grid(across, up);
  svg += label_at((left + right) / 2, bottom + 38, "middle", x.title) +
         label_at(-(top + bottom) / 2, 13, "middle", y.title, " transform=\"rotate(-90)\"");
  for (std::size_t k = 0; k < shown.size(); ++k) {
    std::string path;
    for (const auto& [at, value] : shown[k].points)
      path += fmt::format(
          fmt::runtime(path.empty() ? "M{:.1f} {:.1f}h0" : (steps ? "H{:.1f}V{:.1f}" : "L{:.1f} {:.1f}")),
          across.place(at), up.place(value));
    if (steps && !path.empty()) path += fmt::format("H{}", right);
    const double row = legend_top + legend_line * static_cast<double>(k);
    svg += fmt::format(
        R"(<path d="{}M{} {}h28" fill="none" stroke="{}" stroke-width="2" stroke-linecap="round" stroke-dasharray="{}"/>)",
        path, left, row + 4, colours[k % colours.size()], dashes[k % dashes.size()]);
    svg += label_at(left + 36, row + 8, "start", shortened(shown[k].label));
  }
  return svg + "</svg>\n";
}

}  // namespace thalweg::report
