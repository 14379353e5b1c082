#pragma once

// thalweg's stand-in for the C++ interface of Ipopt 3.14 has the same names and signatures, but its own
// binary layout. It is not part of Ipopt. docs/ipopt.md in thalweg's manual says where the behaviour differs.
// These headers keep to C++11.

#include "IpoptConfig.h"

using ipnumber = double;
using ipindex = int;

#define IPOPT_INDEX_FORMAT "d"

namespace Ipopt {

using Number = ipnumber;
using Index = ipindex;
using Int = int;

}  // namespace Ipopt

namespace thalweg {
namespace ipopt {

class TnlpSolve;

}  // namespace ipopt
}  // namespace thalweg
