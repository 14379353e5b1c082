#pragma once

#include "thalweg/derivative_check.hpp"
#include "thalweg/errors.hpp"
#include "thalweg/sensitivity.hpp"
#include "thalweg/solver.hpp"
