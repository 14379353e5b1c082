#pragma once

#include <map>
#include <string>
#include <vector>

#include "interfaces/campaign/record.hpp"
#include "interfaces/report/plot.hpp"

namespace thalweg::report {

/// The runs of one or more campaigns, side by side.
class Comparison {
 public:
  /// Rows with one label are one run, which joins its shards. Where that would give a run a problem twice,
  /// the file's name tells the runs apart.
  void add(std::vector<campaign::Record> records, const std::string& file);

  /// Dolan and Moré's (2002) profile of the time, over the problems that every run has.
  Plot time_profile() const;
  std::string to_page() const;

 private:
  using Record = campaign::Record;
  using Cost = double (*)(const Record&);
  struct Run {
    const Record* find(const std::string& problem) const;

    std::string label;
    std::map<std::string, Record> records;
  };

  std::vector<std::string> problems(bool in_every_run) const;
  double least(const std::string& problem, Cost cost) const;
  Plot distribution(Plot plot, Cost cost, bool relative) const;
  std::string summary_table() const;
  std::string problem_table() const;

  std::vector<Run> runs_;
};

}  // namespace thalweg::report
