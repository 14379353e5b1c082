#pragma once

#include <ostream>
#include <string>
#include <vector>

namespace thalweg::report {

/// Turns campaigns' CSV files into a comparison, or one solve's JSON into its convergence. An output named
/// .svg gets the first plot alone, and any other an HTML page. Throws an Error for bad input.
void write_report(const std::vector<std::string>& inputs, const std::string& output, std::ostream& out);

}  // namespace thalweg::report
