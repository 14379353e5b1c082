#pragma once

#include <ostream>
#include <string>
#include <vector>

namespace thalweg {
class Ranks;
}

namespace thalweg::ampl {

/// Whether the arguments are those of an AMPL solver: `stub[.nl] [-AMPL] [name=value]...`
bool is_request(const std::vector<std::string>& arguments);

/// Solves the stub's model. With -AMPL it writes stub.sol, and returns the exit status 0. Throws an Error for
/// bad input.
int answer(std::vector<std::string> arguments, Ranks* ranks, std::ostream& out, std::ostream& err);

}  // namespace thalweg::ampl
