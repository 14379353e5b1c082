#pragma once

#include <ostream>

#include "interfaces/commands.hpp"

namespace thalweg::campaign {

/// What `thalweg batch` asks for, beside the options and parameters of its solves.
struct BatchSettings {
  std::string collection;
  std::string csv = "results.csv";
  std::string label;    ///< by default, the CSV file's stem
  std::string results;  ///< a folder for each problem's JSON
  std::string shard = "1/1";
  int jobs = 0;  ///< by default, one for each GPU
  double memory_mib = infinity;
  bool on_terminal = false;  ///< the progress line can be rewritten
};

/// Solves each problem that the CSV file has no row for, by running `program solve`. Returns the exit status.
/// Throws an Error for bad input.
int run_batch(const BatchSettings& settings, const Invocation& each, const std::filesystem::path& program,
              std::ostream& out);

}  // namespace thalweg::campaign
