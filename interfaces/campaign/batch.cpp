#include "interfaces/campaign/batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <list>
#include <thread>

#include "core/files.hpp"
#include "core/text.hpp"
#include "interfaces/campaign/job.hpp"
#include "interfaces/campaign/ledger.hpp"
#include "interfaces/stop_on_signal.hpp"
#include "interfaces/streams.hpp"
#include "kernels/backend/backends.hpp"

namespace thalweg::campaign {
namespace {

namespace fs = std::filesystem;

/// As CUDA_VISIBLE_DEVICES names them. Starting CUDA here would take memory on a GPU that the jobs need.
std::vector<std::string> visible_gpus() {
  std::vector<std::string> gpus;
  if (const char* visible =
          std::getenv("CUDA_VISIBLE_DEVICES")) {  // NOLINT(concurrency-mt-unsafe): nothing sets one
    std::string names = visible;
    std::ranges::replace(names, ',', '\n');
    for (std::string_view rest = names; !rest.empty();) {
      const std::string_view name = trim(take_line(rest));
      if (name.empty() || name.starts_with('-')) break;  // CUDA stops at an invalid one too
      gpus.emplace_back(name);
    }
    return gpus;
  }
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator("/dev", ignored)) {
    const std::string name = entry.path().filename();
    if (name.starts_with("nvidia") && name.size() > 6 && is_digit(name[6]))
      gpus.push_back(std::to_string(gpus.size()));
  }
  return gpus;
}

/// The settings that differ from the defaults, as `name=value`.
std::vector<std::string> changed_settings(const Invocation& each) {
  std::vector<std::string> settings;
  for (const OptionSpec& spec : option_table()) {
    if (spec.value(each.options) != spec.value({}))
      settings.push_back(fmt::format("{}={}", flag_of(spec).substr(2), spec.value(each.options)));
  }
  for (const auto& [name, value] : each.reading.parameters)
    settings.push_back(fmt::format("param={}={}", name, value));
  if (each.reading.integers == Integers::relax) settings.emplace_back("relax-integers");
  return settings;
}

fs::path csv_of_shard(fs::path csv, Shard shard) {
  if (shard.count > 1)
    csv.replace_filename(fmt::format("{}-{}-of-{}{}", csv.stem().string(), shard.index, shard.count,
                                     csv.extension().string()));
  return csv;
}

class Batch {
 public:
  Batch(const BatchSettings& settings, const Invocation& each, const fs::path& program, std::ostream& out)
      : settings_(settings),
        out_(out),
        quiet_(each.quiet),
        shard_(Shard::parse(settings.shard)),
        members_(list_collection(settings.collection)),
        options_(as_utf8(fmt::format("{}", fmt::join(changed_settings(each), " ")))),
        ledger_(csv_of_shard(settings.csv, shard_), options_),
        gpus_(each.options.device == "cpu" || each.options.device == "strict" ||
                      cuda_device_number(each.options.device)
                  ? std::vector<std::string>{}
                  : visible_gpus()),
        most_jobs_(settings.jobs > 0 ? settings.jobs : std::max<std::size_t>(1, gpus_.size())),
        plan_{.program = program,
              .work_folder = ledger_.work_folder(),
              .result_folder = settings.results,
              .time_limit = each.options.time_limit,
              .memory_mib = settings.memory_mib} {
    for (const std::string& setting : changed_settings(each)) plan_.flags.push_back("--" + setting);
    if (each.options.threads == 0)
      plan_.flags.push_back(
          fmt::format("--threads={}", std::max<std::size_t>(1, resolve_threads(0) / most_jobs_)));
    std::error_code error;
    if (!settings.results.empty()) fs::create_directories(settings.results, error);
    if (error) throw InputError(settings.results, 0, "cannot create: " + error.message());
  }

  int run() {
    std::list<const Member*> waiting;
    for (std::size_t place = 0; place < members_.size(); ++place) {
      if (!shard_.has(place)) continue;
      ++total_;
      if (const Record* record = ledger_.find(members_[place].name)) {
        count(*record);
      } else {
        waiting.push_back(&members_[place]);
      }
    }
    if (done_ > 0)
      say(fmt::format("{} has {} of the {} problems already.\n", ledger_.file().string(), done_, total_));

    const StopOnSignal signals;
    while (!StopOnSignal::requested() && !(waiting.empty() && jobs_.empty())) {
      for (; jobs_.size() < most_jobs_ && !waiting.empty(); waiting.pop_front())
        jobs_.emplace_back(plan_, *waiting.front(), idlest_gpu());
      if (!collect()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
      ledger_.save_soon();
    }
    jobs_.clear();
    ledger_.save();
    say(fmt::format(
        "{}{} of {} solved. The results are in {}.{}\n", settings_.on_terminal ? "\r\033[K" : "", solved_,
        done_, ledger_.file().string(),
        done_ < total_ ? fmt::format(" The same command goes on with the other {}.", total_ - done_) : ""));
    return done_ == total_ ? exit_solved : exit_unsolved;
  }

 private:
  void say(const std::string& text) {
    if (!quiet_) out_ << text << std::flush;
  }

  void count(const Record& record) {
    ++done_;
    solved_ += record.solved() ? 1 : 0;
  }

  std::string idlest_gpu() const {
    const auto load = [&](const std::string& gpu) { return std::ranges::count(jobs_, gpu, &Job::gpu); };
    return gpus_.empty() ? "" : *std::ranges::min_element(gpus_, {}, load);
  }

  /// Returns whether a job has ended.
  bool collect() {
    return std::erase_if(jobs_, [&](Job& job) {
             std::optional<Record> record = job.poll();
             // Slurm signals the jobs too. One that was interrupted is left for the next run.
             if (!record || (record->status == "interrupted" ||
                             (record->status == "crashed" && StopOnSignal::requested())))
               return record.has_value();
             record->label =
                 settings_.label.empty() ? fs::path(settings_.csv).stem().string() : settings_.label;
             record->options = options_;
             count(*record);
             say(fmt::format("{}[{}/{}] {} solved, {:.0f} s: {} {}{}",
                             settings_.on_terminal ? "\r\033[K" : "", done_, total_, solved_,
                             clock_.seconds(), record->problem, record->status,
                             settings_.on_terminal ? "" : "\n"));
             ledger_.add(std::move(*record));
             return true;
           }) > 0;
  }

  const BatchSettings& settings_;
  std::ostream& out_;
  bool quiet_;
  Shard shard_;
  std::vector<Member> members_;
  std::string options_;
  Ledger ledger_;
  std::vector<std::string> gpus_;
  std::size_t most_jobs_;
  JobPlan plan_;
  std::list<Job> jobs_;
  Stopwatch clock_;
  int total_ = 0, done_ = 0, solved_ = 0;
};

}  // namespace

int run_batch(const BatchSettings& settings, const Invocation& each, const fs::path& program,
              std::ostream& out) {
  if (is_standard_stream(settings.csv))
    throw Error("batch needs a file for --csv, which it rewrites and resumes from");
  return Batch(settings, each, program, out).run();
}

}  // namespace thalweg::campaign
