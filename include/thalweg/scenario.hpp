#pragma once

#include <optional>
#include <vector>

#include "thalweg/callbacks.hpp"
#include "thalweg/model.hpp"

namespace thalweg {

/// One member of a batch: how it differs from the model. Each list has the arguments of one of Model's
/// setters.
struct Scenario {
  struct Value {
    Parameter parameter;
    double value;
  };
  struct Start {
    Variable variable;
    double start;
  };
  struct Bounds {
    Variable variable;
    double lower, upper;
  };
  struct ConstraintBounds {
    Index constraint;
    double lower, upper;
  };

  std::vector<Value> values;
  std::vector<Start> starts;
  std::vector<Bounds> bounds;
  std::vector<ConstraintBounds> constraint_bounds;
  std::optional<WarmStart> warm_start;
};

}  // namespace thalweg
