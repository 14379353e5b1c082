#include "thalweg/result.hpp"

namespace thalweg {

std::string_view to_string(Status status) {
  switch (status) {
    case Status::optimal: return "optimal";
    case Status::acceptable: return "acceptable";
    case Status::infeasible: return "infeasible";
    case Status::unbounded: return "unbounded";
    case Status::singular: return "singular";
    case Status::iteration_limit: return "iteration_limit";
    case Status::time_limit: return "time_limit";
    case Status::interrupted: return "interrupted";
    case Status::evaluation_error: return "evaluation_error";
    case Status::stalled: return "stalled";
  }
  return "unknown";
}

}  // namespace thalweg
