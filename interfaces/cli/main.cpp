#include <unistd.h>

#include <csignal>
#include <iostream>

#include "interfaces/cli/command_line.hpp"

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // a write beyond the limit on file sizes then fails like any other
  // This path stays the running program even if a campaign's binary is rebuilt meanwhile.
  const thalweg::Program program{std::filesystem::path(argv[0]).filename(), "/proc/self/exe",
                                 isatty(STDOUT_FILENO) != 0};
  return thalweg::run_command_line({argv + 1, argv + argc}, std::cout, std::cerr, program);
}
