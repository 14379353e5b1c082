#pragma once

#include "interfaces/campaign/child.hpp"
#include "interfaces/campaign/collection.hpp"
#include "interfaces/campaign/record.hpp"

namespace thalweg::campaign {

/// What the jobs of a batch share.
struct JobPlan {
  std::filesystem::path program;
  std::vector<std::string> flags;
  std::filesystem::path work_folder, result_folder;  ///< the second may be empty
  double time_limit, memory_mib;
};

/// One problem's solve, in a process of its own.
class Job {
 public:
  /// An empty `gpu` leaves the job all that are visible.
  Job(const JobPlan& plan, const Member& member, std::string gpu);

  const std::string& gpu() const { return gpu_; }

  /// Enforces the limits. Returns the record once the job has ended, however it did.
  std::optional<Record> poll();

 private:
  Record describe(const Child::Ending& ending) const;

  const JobPlan& plan_;
  const Member& member_;
  std::string gpu_;
  std::filesystem::path result_, output_;
  Child child_;
  std::string killed_for_;  ///< a status
};

}  // namespace thalweg::campaign
