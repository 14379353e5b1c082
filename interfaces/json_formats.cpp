#include "interfaces/json_formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "core/files.hpp"

namespace thalweg {
namespace {

using Json = nlohmann::ordered_json;

/// Infinite and undefined numbers become null.
std::string to_text(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

Json to_json(const Activity& activity) {
  return {{"launches", activity.launches},
          {"synchronisations", activity.synchronisations},
          {"bytes_transferred", activity.bytes_transferred},
          {"allocations", activity.allocations},
          {"bytes_allocated", activity.bytes_allocated}};
}

int line_at(std::string_view text, std::size_t offset) {
  return 1 + static_cast<int>(std::ranges::count(text.substr(0, offset), '\n'));
}

int line_of_key(std::string_view text, std::string_view key) {
  return line_at(text, text.find(fmt::format("\"{}\"", key)));
}

/// The library's message without its leading error number and position.
std::string_view cause_of(const Json::exception& error) {
  const std::string_view message = error.what();
  const std::size_t colon = message.find(": ");
  return colon != std::string_view::npos ? message.substr(colon + 2) : message.substr(message.find("] ") + 2);
}

}  // namespace

std::string result_to_json(const ProblemData& data, const Result& result, double read_seconds) {
  return to_text({{"format_version", result_format_version},
                  {"problem", data.name},
                  {"status", to_string(result.status)},
                  {"message", result.message},
                  {"notes", data.notes},
                  {"objective", result.objective},
                  {"violation", result.violation},
                  {"stationarity", result.stationarity},
                  {"iterations", result.iterations},
                  {"seconds",
                   {{"read", read_seconds},
                    {"solve", result.seconds.solve},
                    {"evaluation", result.seconds.evaluation},
                    {"analysis", result.seconds.analysis},
                    {"factorization", result.seconds.factorization},
                    {"linear_solves", result.seconds.linear_solves}}},
                  {"counts",
                   {{"function_evaluations", result.counts.function_evaluations},
                    {"analyses", result.counts.analyses},
                    {"factorizations", result.counts.factorizations},
                    {"fallback_factorizations", result.counts.fallback_factorizations},
                    {"triangular_solves", result.counts.triangular_solves}}},
                  {"device", result.device},
                  {"linear_solver", result.linear_solver},
                  {"activity", {{"setup", to_json(result.setup)}, {"iterating", to_json(result.iterating)}}},
                  {"x", result.x},
                  {"y", result.y},
                  {"z", result.z}});
}

std::string evaluation_to_json(const ProblemData& data, const PointEvaluation& evaluation) {
  return to_text({{"x0", data.x_start},
                  {"x_lower", data.x_lower},
                  {"x_upper", data.x_upper},
                  {"c_lower", data.c_lower},
                  {"c_upper", data.c_upper},
                  {"objective", evaluation.objective},
                  {"gradient", evaluation.gradient},
                  {"constraints", evaluation.constraints},
                  {"jacobian_transpose_y", evaluation.jacobian_transpose_y},
                  {"hessian_times_v", evaluation.hessian_times_v}});
}

PointFile read_point_file(const std::filesystem::path& path, const ProblemData& data) {
  return parse_point(read_text_file(path), path.string(), data);
}

WarmStart read_warm_start(const std::filesystem::path& path, const ProblemData& data) {
  const std::string text = read_text_file(path);
  PointFile point = parse_point(text, path.string(), data);
  const auto undefined = [](double value) { return std::isnan(value); };
  if (const auto found = std::ranges::find_if(point.x, undefined); found != point.x.end()) {
    throw InputError(path.string(), line_of_key(text, "x"),
                     fmt::format("x[{}] is null, not a number", found - point.x.begin()));
  }
  std::ranges::replace_if(point.y, undefined, 0);  // a multiplier that overflowed
  return {std::move(point.x), std::move(point.y)};
}

PointFile parse_point(const std::string& text, const std::string& file, const ProblemData& data) {
  // Unlike the ordered kind, this one never copies a value, which for deep nesting would overflow the stack.
  nlohmann::json json;
  try {
    json = nlohmann::json::parse(text);
  } catch (const Json::parse_error& error) {
    throw InputError(file, line_at(text, error.byte - 1), fmt::format("not valid JSON: {}", cause_of(error)));
  } catch (const Json::exception& error) {
    throw InputError(file, 0, fmt::format("not valid JSON: {}", cause_of(error)));
  }
  if (!json.is_object() || !json.contains("x"))
    throw InputError(file, 1, "a point is a JSON object with the key \"x\"");

  if (const auto version = json.find("format_version");
      version != json.end() &&
      (!version->is_number_integer() || *version < 1 || *version > result_format_version)) {
    throw InputError(file, line_of_key(text, "format_version"),
                     fmt::format("this release reads format versions up to {}, and the file has another",
                                 result_format_version));
  }

  const auto numbers = [&](const char* key, Index count, std::string_view what) {
    std::vector<double> values(count, 0);
    if (!json.contains(key)) return values;
    const nlohmann::json& list = json[key];
    const auto refuse = [&](const std::string& cause) {
      throw InputError(file, line_of_key(text, key), cause);
    };
    if (!list.is_array()) refuse(fmt::format("\"{}\" should be a list of numbers", key));
    if (std::ssize(list) != count)
      refuse(fmt::format("\"{}\" has {} values, but the model has {} {}", key, list.size(), count, what));
    for (Index k = 0; k < count; ++k) {
      if (!list[k].is_number() && !list[k].is_null())
        refuse(fmt::format("{}[{}] is a {}, not a number", key, k, list[k].type_name()));
      values[k] = list[k].is_null() ? not_a_number : list[k].get<double>();
    }
    return values;
  };
  return {numbers("x", data.variables(), "variables"), numbers("y", data.constraints(), "constraints"),
          numbers("v", data.variables(), "variables")};
}

}  // namespace thalweg
