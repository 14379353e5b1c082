#include "interfaces/campaign/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "core/errors.hpp"

namespace thalweg::campaign {
namespace {

std::vector<char*> as_c_array(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& text : strings) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(const std::string& variable) {
  std::vector<std::string> variables;
  if (!variable.empty()) variables.push_back(variable);
  const std::string_view replaced = std::string_view(variable).substr(0, variable.find('=') + 1);
  for (char** each = environ; *each != nullptr; ++each) {
    if (replaced.empty() || !std::string_view(*each).starts_with(replaced)) variables.emplace_back(*each);
  }
  return variables;
}

}  // namespace

Child::Child(std::vector<std::string> command, const std::string& variable,
             const std::filesystem::path& output) {
  std::vector<std::string> variables = environment_with(variable);
  const std::vector<char*> arguments = as_c_array(command), environment = as_c_array(variables);
  const int descriptor = open(output.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  const pid_t parent = getpid();
  id_ = descriptor < 0 ? -1 : fork();
  if (id_ == 0) {
    setpgid(0, 0);  // Ctrl-C is the parent's to handle
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent && dup2(descriptor, STDOUT_FILENO) >= 0 && dup2(descriptor, STDERR_FILENO) >= 0)
      execve(arguments[0], arguments.data(), environment.data());
    _exit(127);
  }
  const std::string cause = std::generic_category().message(errno);
  if (descriptor >= 0) close(descriptor);
  if (id_ < 0) throw Error(fmt::format("cannot start a job that writes to {}: {}", output.string(), cause));
}

Child::~Child() {
  if (id_ <= 0) return;
  kill();
  waitpid(id_, nullptr, 0);
}

void Child::kill() const { ::kill(id_, SIGKILL); }

double Child::resident_mib() const {
  long size = 0, resident = 0;
  std::ifstream(fmt::format("/proc/{}/statm", id_)) >> size >> resident;
  return static_cast<double>(resident * sysconf(_SC_PAGESIZE)) / (1 << 20);
}

std::optional<Child::Ending> Child::poll() {
  int status = 0;
  rusage usage{};
  const pid_t ended = wait4(id_, &status, WNOHANG, &usage);
  if (ended == 0) return std::nullopt;
  id_ = 0;
  if (ended < 0) return Ending{};  // a parent that ignores SIGCHLD is told nothing
  return Ending{WIFEXITED(status) ? WEXITSTATUS(status) : 0, WIFSIGNALED(status) ? WTERMSIG(status) : 0,
                static_cast<double>(usage.ru_maxrss) / 1024};
}

}  // namespace thalweg::campaign
