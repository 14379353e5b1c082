#pragma once

#include <filesystem>
#include <map>

#include "core/stopwatch.hpp"
#include "interfaces/campaign/record.hpp"

namespace thalweg::campaign {

/// A campaign's CSV file, and a folder beside it for the jobs' files. It keeps any other batch away from
/// both while it lives.
class Ledger {
 public:
  /// Takes over the rows that the file has. Throws an Error if they were run with other options.
  Ledger(std::filesystem::path file, const std::string& options);
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  ~Ledger();

  const std::filesystem::path& file() const { return file_; }
  const std::filesystem::path& work_folder() const { return folder_; }

  /// Null if the problem has no row.
  const Record* find(const std::string& problem) const;
  void add(Record record);

  /// Replaces the file in one step, if it is out of date.
  void save();
  /// The same, but only as often as takes a small share of the time.
  void save_soon();

 private:
  std::filesystem::path file_, folder_;
  int lock_ = -1;
  std::map<std::string, Record> records_;
  bool saved_ = false;
  Stopwatch since_saving_;
  double seconds_to_save_ = 0;
};

}  // namespace thalweg::campaign
