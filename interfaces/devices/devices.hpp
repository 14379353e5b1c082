#pragma once

#include <ostream>
#include <string>

namespace thalweg::devices {

struct Request {
  bool check = false;
  std::string device = "auto";  ///< to be checked; "auto" means every CUDA device
};

/// The command `devices`. Returns the exit status, which is not 0 if a check fails or finds no device.
int run(const Request& request, std::ostream& out);

}  // namespace thalweg::devices
