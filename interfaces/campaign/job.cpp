#include "interfaces/campaign/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "core/files.hpp"
#include "core/text.hpp"
#include "interfaces/commands.hpp"
#include "interfaces/json_formats.hpp"

namespace thalweg::campaign {
namespace {

/// Also removes an earlier result, which must not pass for this job's.
std::vector<std::string> prepare_command(const JobPlan& plan, const Member& member,
                                         const std::filesystem::path& result) {
  std::error_code ignored;
  std::filesystem::remove(result, ignored);
  std::vector<std::string> command{plan.program, "solve", std::filesystem::absolute(member.file), "--quiet",
                                   "--json=" + result.string()};
  command.insert(command.end(), plan.flags.begin(), plan.flags.end());
  return command;
}

/// A problem's name may be as long as a file's can be, which leaves no room for another extension.
std::string file_name(const Member& member, std::string_view extension) {
  constexpr std::size_t longest = 250, kept = 200;
  if (member.name.size() <= longest) return member.name + std::string(extension);
  return fmt::format("{}-{:x}{}", member.name.substr(0, kept), std::hash<std::string>()(member.name),
                     extension);
}

/// The solver's own limit leaves out reading, and lets a factorization finish.
double seconds_before_kill(double time_limit) { return 2 * time_limit + 30; }

}  // namespace

Job::Job(const JobPlan& plan, const Member& member, std::string gpu)
    : plan_(plan),
      member_(member),
      gpu_(std::move(gpu)),
      result_((plan.result_folder.empty() ? plan.work_folder : plan.result_folder) /
              file_name(member, ".json")),
      output_(plan.work_folder / file_name(member, ".log")),
      child_(prepare_command(plan, member, result_), gpu_.empty() ? "" : "CUDA_VISIBLE_DEVICES=" + gpu_,
             output_) {}

// The limit is on resident memory. One on the address space would stop CUDA, which reserves terabytes of it.
std::optional<Record> Job::poll() {
  const std::optional<Child::Ending> ending = child_.poll();
  if (!ending) {
    if (plan_.memory_mib < infinity && child_.resident_mib() > plan_.memory_mib) killed_for_ = "memory_limit";
    if (child_.seconds() > seconds_before_kill(plan_.time_limit)) killed_for_ = "time_limit";
    if (!killed_for_.empty()) child_.kill();
    return std::nullopt;
  }
  Record record = describe(*ending);
  record.problem = member_.name;
  record.file = member_.file;
  record.peak_mib = std::round(10 * ending->peak_mib) / 10;
  if (!gpu_.empty()) record.device += fmt::format("{}given GPU {}", record.device.empty() ? "" : ", ", gpu_);
  std::error_code ignored;
  std::filesystem::remove(output_, ignored);
  if (plan_.result_folder.empty()) std::filesystem::remove(result_, ignored);
  return record;
}

Record Job::describe(const Child::Ending& ending) const {
  if (ending.peak_mib > plan_.memory_mib || killed_for_ == "memory_limit")
    return {.status = "memory_limit", .message = fmt::format("it needed more than {} MiB", plan_.memory_mib)};
  if (!killed_for_.empty())
    return {.status = killed_for_, .message = fmt::format("it was killed after {:.0f} s", child_.seconds())};
  if (ending.signal == SIGTERM || ending.signal == SIGINT) return {.status = "interrupted"};
  if (ending.signal != 0)
    return {.status = "crashed", .message = fmt::format("it ended with signal {}", ending.signal)};
  try {
    if (ending.exit_status > exit_unsolved) {
      std::string output = read_text_file(output_).substr(0, 1000);
      std::ranges::replace(output, '\n', ' ');
      // That is no fault of the problem, which must not get a row for it.
      if (output.find(".json: cannot write: ") != std::string::npos)
        throw Error(
            fmt::format("{}: cannot write:{}", result_.string(), output.substr(output.rfind(':') + 1)));
      if (ending.exit_status == exit_bad_input)
        return {.status = "error", .message = std::string(trim(output))};
      return {.status = "crashed",
              .message = fmt::format("exit status {}. {}", ending.exit_status, trim(output))};
    }
    const ResultSummary result = parse_result_summary(read_text_file(result_), result_);
    return {.status = result.status,
            .objective = result.objective,
            .violation = result.violation,
            .stationarity = result.stationarity,
            .iterations = result.iterations,
            .variables = result.variables,
            .constraints = result.constraints,
            .read_seconds = result.read_seconds,
            .solve_seconds = result.solve_seconds,
            .device = result.device,
            .message = result.message};
  } catch (const InputError& error) {
    return {.status = "crashed", .message = error.what()};
  }
}

}  // namespace thalweg::campaign
