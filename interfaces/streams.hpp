#pragma once

#include <ostream>
#include <string>
#include <string_view>

// On the command line, a file called "-" is the standard input or the standard output.

namespace thalweg {

inline bool is_standard_stream(std::string_view name) { return name == "-"; }

/// What messages call an input.
std::string input_name(const std::string& name);

/// As read_text_file. Throws InputError.
std::string read_input_text(const std::string& name);

/// Replaces a file in one step, or writes to `out`. Throws Error.
void write_output(const std::string& name, std::string_view contents, std::ostream& out);

/// Throws an Error if anything that was written to the standard output has been lost.
void check_standard_output(std::ostream& out);

}  // namespace thalweg
