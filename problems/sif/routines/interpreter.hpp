#pragma once

#include <memory>

#include "problems/patterns/host_function.hpp"
#include "problems/sif/routines/program.hpp"

namespace thalweg::sif {

/// Makes host functions that run a program's routines anew at each point.
class RoutineInterpreter {
 public:
  explicit RoutineInterpreter(std::shared_ptr<const Program> program);

  std::shared_ptr<const HostFunction> function(Index routine) const;

 private:
  class Machines;
  class Function;

  std::shared_ptr<Machines> machines_;
};

}  // namespace thalweg::sif
