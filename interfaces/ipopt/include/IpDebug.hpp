#pragma once

#include <cassert>

#include "IpTypes.hpp"

// Like a release build of Ipopt, the stand-in leaves out the checks and traces that a program marks so.
#define IPOPT_CHECKLEVEL 0
#define IPOPT_VERBOSITY 0
#define DBG_ASSERT(condition)
#define DBG_ASSERT_EXCEPTION(condition, type, message)
#define DBG_DO(statement)
#define DBG_START_FUN(name, verbosity)
#define DBG_START_METH(name, verbosity)
#define DBG_PRINT(arguments)
#define DBG_EXEC(verbosity, statement)
#define DBG_VERBOSITY() 0
