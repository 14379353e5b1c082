#include "interfaces/json_formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "interfaces/power_flow_json.hpp"
#include "interfaces/streams.hpp"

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
          {"bytes_allocated", activity.bytes_allocated},
          {"submissions", activity.submissions},
          {"rounds", activity.rounds},
          {"device_bytes", activity.device_bytes},
          {"operations", activity.operations}};
}

Json names_of(const ProblemData& data, Index count, std::string (ProblemData::*name)(Index) const) {
  Json names = Json::array();
  for (Index k = 0; k < count; ++k) names.push_back((data.*name)(k));
  return names;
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

/// A point or a result.
nlohmann::json parse_object_with_x(const std::string& text, const std::string& file) {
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
    throw InputError(file, 1, "a point or a result is a JSON object with the key \"x\"");

  // To JSON, and to the programs that rewrite it, 1.0 is 1.
  const auto is_readable = [](double version) {
    return version == std::trunc(version) && version >= 1 && version <= result_format_version;
  };
  if (const auto version = json.find("format_version");
      version != json.end() && !(version->is_number() && is_readable(version->get<double>()))) {
    throw InputError(file, line_of_key(text, "format_version"),
                     fmt::format("this release reads format versions up to {}, and the file has another",
                                 result_format_version));
  }
  return json;
}

}  // namespace

std::string result_to_json(const ProblemData& data, const Result& result, const History& history,
                           double read_seconds, const matpower::Case* solved_case) {
  Json json({{"format_version", result_format_version},
             {"problem", data.name},
             {"status", to_string(result.status)},
             {"message", result.message},
             {"notes", data.notes},
             {"warnings", result.warnings},
             {"maximise", data.maximise},
             {"objective", result.objective},
             {"violation", result.violation},
             {"stationarity", result.stationarity},
             {"gap", result.gap},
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
             {"history",
              {{"objective", history.objective},
               {"violation", history.violation},
               {"stationarity", history.stationarity},
               {"mu", history.mu}}},
             {"x", result.x},
             {"y", result.y},
             {"z", result.z},
             {"c", result.c},
             {"conflict", {{"y", result.conflict.y}, {"z", result.conflict.z}}},
             {"ray", result.ray},
             {"variable_names", names_of(data, data.variables(), &ProblemData::variable_name)},
             {"constraint_names", names_of(data, data.constraints(), &ProblemData::constraint_name)},
             {"power_flow", solved_case != nullptr ? power_flow_to_json(*solved_case) : Json()}});
  if (solved_case == nullptr) json.erase("power_flow");
  return to_text(json);
}

std::string evaluation_to_json(const ProblemData& data, const PointEvaluation& evaluation) {
  return to_text({{"x0", data.x_start},
                  {"x_lower", data.x_lower},
                  {"x_upper", data.x_upper},
                  {"c_lower", data.c_lower},
                  {"c_upper", data.c_upper},
                  {"maximise", data.maximise},
                  {"objective", evaluation.objective},
                  {"gradient", evaluation.gradient},
                  {"constraints", evaluation.constraints},
                  {"jacobian_transpose_y", evaluation.jacobian_transpose_y},
                  {"hessian_times_v", evaluation.hessian_times_v},
                  {"variable_names", names_of(data, data.variables(), &ProblemData::variable_name)},
                  {"constraint_names", names_of(data, data.constraints(), &ProblemData::constraint_name)}});
}

ResultSummary parse_result_summary(const std::string& text, const std::string& file) {
  const nlohmann::json json = parse_object_with_x(text, file);
  const nlohmann::json absent;
  const auto member = [&](const nlohmann::json& object, const char* key) -> const nlohmann::json& {
    return object.contains(key) ? object[key] : absent;
  };
  const auto refuse = [&](const char* key, std::string_view kind) {
    throw InputError(file, line_of_key(text, key),
                     fmt::format("a result of thalweg solve has {} for \"{}\"", kind, key));
  };
  const auto words = [&](const char* key) {
    if (!member(json, key).is_string()) refuse(key, "text");
    return json[key].get<std::string>();
  };
  const auto as_number = [&](const nlohmann::json& value, const char* key) {
    if (!value.is_number() && !value.is_null()) refuse(key, "numbers");
    return value.is_null() ? not_a_number : value.get<double>();
  };
  const auto number = [&](const nlohmann::json& object, const char* key) {
    return as_number(member(object, key), key);
  };
  const auto series = [&](const char* key) {
    std::vector<double> values;
    for (const nlohmann::json& value : member(member(json, "history"), key))
      values.push_back(as_number(value, "history"));
    return values;
  };
  const nlohmann::json& seconds = member(json, "seconds");
  std::string problem = words("problem"), status = words("status"), message = words("message");
  for (const nlohmann::json& warning : member(json, "warnings")) {
    if (!warning.is_string()) refuse("warnings", "text");
    message += fmt::format("{}Warning: {}", message.empty() ? "" : ". ", warning.get<std::string>());
  }
  return {std::move(problem),
          std::move(status),
          std::move(message),
          words("device"),
          number(json, "objective"),
          number(json, "violation"),
          number(json, "stationarity"),
          number(json, "iterations"),
          static_cast<double>(json["x"].size()),
          static_cast<double>(member(json, "y").size()),
          number(seconds, "read"),
          number(seconds, "solve"),
          {series("objective"), series("violation"), series("stationarity"), series("mu")}};
}

PointFile read_point_file(const std::string& name, const ProblemData& data) {
  return parse_point(read_input_text(name), input_name(name), data);
}

WarmStart read_warm_start(const std::string& name, const ProblemData& data) {
  const std::string text = read_input_text(name);
  PointFile point = parse_point(text, input_name(name), data);
  const auto undefined = [](double value) { return std::isnan(value); };
  if (const auto found = std::ranges::find_if(point.x, undefined); found != point.x.end()) {
    throw InputError(input_name(name), line_of_key(text, "x"),
                     fmt::format("x[{}] is null, not a number", found - point.x.begin()));
  }
  std::ranges::replace_if(point.y, undefined, 0);  // a multiplier that overflowed
  return {std::move(point.x), std::move(point.y)};
}

PointFile parse_point(const std::string& text, const std::string& file, const ProblemData& data) {
  const nlohmann::json json = parse_object_with_x(text, file);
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
