#include "interfaces/report/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/errors.hpp"
#include "interfaces/report/html.hpp"

namespace thalweg::report {
namespace {

// Neither is 0, so that ratios exist.
double seconds_of(const campaign::Record& record) { return std::max(record.solve_seconds, 1e-6); }
double iterations_of(const campaign::Record& record) { return std::max(record.iterations, 1.0); }

Plot profile_frame(const std::string& cost) {
  return {.title = "Performance profile: " + cost, .x = {"within this factor of the best run", true}};
}

}  // namespace

const campaign::Record* Comparison::Run::find(const std::string& problem) const {
  const auto found = records.find(problem);
  return found == records.end() ? nullptr : &found->second;
}

void Comparison::add(std::vector<Record> records, const std::string& file) {
  std::set<std::string> clashing;
  for (const Record& record : records) {
    const auto run = std::ranges::find(runs_, record.label, &Run::label);
    if (run != runs_.end() && run->find(record.problem) != nullptr) clashing.insert(record.label);
  }
  for (Record& record : records) {
    const std::string label =
        clashing.contains(record.label) ? fmt::format("{} ({})", record.label, file) : record.label;
    auto run = std::ranges::find(runs_, label, &Run::label);
    if (run == runs_.end()) run = runs_.insert(run, {label});
    if (run->find(record.problem) != nullptr)
      throw InputError(file, 0, fmt::format("the run {} has two rows for {}", label, record.problem));
    Record& place = run->records[record.problem];
    place = std::move(record);
  }
}

std::vector<std::string> Comparison::problems(bool in_every_run) const {
  std::map<std::string, std::size_t> runs_with;
  for (const Run& run : runs_) {
    for (const auto& [problem, record] : run.records) ++runs_with[problem];
  }
  std::vector<std::string> names;
  for (const auto& [problem, count] : runs_with) {
    if (!in_every_run || count == runs_.size()) names.push_back(problem);
  }
  return names;
}

double Comparison::least(const std::string& problem, Cost cost) const {
  double best = infinity;
  for (const Run& run : runs_) {
    if (const Record* record = run.find(problem); record != nullptr && record->solved())
      best = std::min(best, cost(*record));
  }
  return best;
}

Plot Comparison::distribution(Plot plot, Cost cost, bool relative) const {
  const std::vector<std::string> shared = problems(true);
  plot.y = {fmt::format("share of {} problems solved, %", shared.size()), false, 0, 100};
  plot.steps = true;
  for (const Run& run : runs_) {
    std::vector<double> costs;
    for (const std::string& problem : shared) {
      if (const Record& record = *run.find(problem); record.solved())
        costs.push_back(cost(record) / (relative ? least(problem, cost) : 1));
    }
    std::ranges::sort(costs);
    Plot::Curve& curve = plot.curves.emplace_back(Plot::Curve{run.label});
    if (relative && (costs.empty() || costs.front() > 1)) curve.points.emplace_back(1, 0);
    for (std::size_t k = 0; k < costs.size(); ++k) {
      if (k + 1 == costs.size() || costs[k + 1] > costs[k])
        curve.points.emplace_back(costs[k],
                                  100.0 * static_cast<double>(k + 1) / static_cast<double>(shared.size()));
    }
  }
  return plot;
}

Plot Comparison::time_profile() const { return distribution(profile_frame("time"), seconds_of, true); }

std::string Comparison::summary_table() const {
  std::vector<std::string> solved_by_all = problems(true);
  std::erase_if(solved_by_all, [&](const std::string& problem) {
    return !std::ranges::all_of(runs_, [&](const Run& run) { return run.find(problem)->solved(); });
  });
  std::vector<std::vector<Cell>> rows;
  for (const Run& run : runs_) {
    const auto mean = [&](Cost cost) {
      double sum = 0;
      for (const std::string& problem : solved_by_all) sum += std::log(cost(*run.find(problem)));
      return Cell::number(std::exp(sum / static_cast<double>(solved_by_all.size())), "{:.3g}");
    };
    std::map<std::string, int> failures;
    int solved = 0;
    for (const auto& [problem, record] : run.records) ++(record.solved() ? solved : failures[record.status]);
    std::vector<std::string> listed;
    listed.reserve(failures.size());
    for (const auto& [status, count] : failures) listed.push_back(fmt::format("{} {}", count, status));
    rows.push_back({{run.label},
                    Cell::number(static_cast<double>(run.records.size()), "{}"),
                    Cell::number(solved, "{}"),
                    mean(seconds_of),
                    mean(iterations_of),
                    {fmt::format("{}", fmt::join(listed, ", "))},
                    {run.records.begin()->second.options}});
  }
  return table({},
               {{"run"},
                {"problems", "number"},
                {"solved", "number"},
                {"seconds", "number"},
                {"iterations", "number"},
                {"not solved"},
                {"options"}},
               rows) +
         fmt::format(
             "<p>Solved means optimal or acceptable. Seconds and iterations are geometric means over the {} "
             "problems that every run solves.</p>\n",
             solved_by_all.size());
}

std::string Comparison::problem_table() const {
  std::vector<ColumnGroup> groups{{"", 3}};
  std::vector<Cell> headings{{"problem"}, {"variables", "number"}, {"constraints", "number"}};
  for (const Run& run : runs_) {
    groups.push_back({run.label, 4});
    headings.insert(headings.end(),
                    {{"status"}, {"objective", "number"}, {"iterations", "number"}, {"seconds", "number"}});
  }
  std::vector<std::vector<Cell>> rows;
  for (const std::string& problem : problems(false)) {
    std::vector<Cell>& row = rows.emplace_back(std::vector<Cell>{{problem}, {}, {}});
    for (const Run& run : runs_) {
      const Record record = run.find(problem) != nullptr ? *run.find(problem) : Record{};
      if (std::isfinite(record.variables)) row[1] = Cell::number(record.variables, "{}");
      if (std::isfinite(record.constraints)) row[2] = Cell::number(record.constraints, "{}");
      row.insert(row.end(), {{record.status, record.solved() ? "" : "failed", record.message},
                             Cell::number(record.objective, "{:.8g}"),
                             Cell::number(record.iterations, "{}"),
                             Cell::number(record.solve_seconds, "{:.3g}")});
      if (runs_.size() > 1 && record.solved() && seconds_of(record) == least(problem, seconds_of))
        row.back().style = "best";
    }
  }
  return table(groups, headings, rows);
}

std::string Comparison::to_page() const {
  std::string plots =
      time_profile().to_svg() + distribution(profile_frame("iterations"), iterations_of, true).to_svg();
  plots +=
      distribution({.title = "Problems solved in a given time", .x = {"seconds", true}}, seconds_of, false)
          .to_svg();
  return page(
      "thalweg campaign",
      fmt::format(
          "{}<h2>Profiles</h2>\n<p>After Dolan and Moré, over the {} problems that every run has. Higher is "
          "better.</p>\n<div class=\"plots\">{}</div>\n"
          "<h2>Problems</h2>\n<label>Show rows with <input id=\"filter\" type=\"search\"></label>\n{}",
          summary_table(), problems(true).size(), plots, problem_table()));
}

}  // namespace thalweg::report
