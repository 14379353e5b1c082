#include <iostream>

#include "interfaces/command_line.hpp"

int main(int argc, char** argv) {
  return thalweg::run_command_line({argv + 1, argv + argc}, std::cout, std::cerr);
}
