#include "interfaces/campaign/ledger.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include "core/errors.hpp"
#include "core/files.hpp"

namespace thalweg::campaign {

Ledger::Ledger(std::filesystem::path file, const std::string& options)
    : file_(std::move(file)),
      folder_(file_.parent_path() / fmt::format(".{}.thalweg-jobs", file_.filename().string())) {
  check_writable(file_);
  std::error_code error;
  if (std::filesystem::is_regular_file(file_, error)) {
    for (Record& record : parse_records(read_text_file(file_), file_.string(), UnknownColumns::refuse)) {
      if (find(record.problem) != nullptr)
        throw InputError(
            file_.string(), 0,
            fmt::format("{} has two rows, and one would be lost: name another file", record.problem));
      if (record.options != options)
        throw InputError(
            file_.string(), 0,
            fmt::format("{} was run with the options '{}', not '{}': name another file, or remove this one",
                        record.problem, record.options, options));
      add(std::move(record));
    }
    saved_ = true;
  }
  std::filesystem::create_directory(folder_, error);
  lock_ = open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock_ < 0) throw Error(fmt::format("{}: cannot create: {}", folder_.string(), error.message()));
  // Some cluster file systems have no locks, which is no reason to refuse.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    throw InputError(file_.string(), 0, "another batch is writing this file");
  }
}

Ledger::~Ledger() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
  close(lock_);
}

const Record* Ledger::find(const std::string& problem) const {
  const auto found = records_.find(problem);
  return found == records_.end() ? nullptr : &found->second;
}

void Ledger::add(Record record) {
  Record& place = records_[record.problem];
  place = std::move(record);
  saved_ = false;
}

void Ledger::save() {
  if (saved_) return;
  const Stopwatch saving;
  std::vector<Record> rows;
  rows.reserve(records_.size());
  for (const auto& [problem, record] : records_) rows.push_back(record);
  write_file_atomically(file_, format_records(rows));
  saved_ = true;
  seconds_to_save_ = saving.seconds();
  since_saving_ = {};
}

void Ledger::save_soon() {
  if (since_saving_.seconds() >= 50 * seconds_to_save_) save();
}

}  // namespace thalweg::campaign
