#include "interfaces/streams.hpp"

#include <cerrno>
#include <system_error>

#include "core/errors.hpp"
#include "core/files.hpp"

namespace thalweg {

std::string input_name(const std::string& name) {
  return is_standard_stream(name) ? standard_input_name : name;
}

std::string read_input_text(const std::string& name) {
  return is_standard_stream(name) ? decode_text(read_standard_input(), standard_input_name)
                                  : read_text_file(name);
}

void write_output(const std::string& name, std::string_view contents, std::ostream& out) {
  if (!is_standard_stream(name)) return write_file_atomically(name, contents);
  out << contents;
  check_standard_output(out);
}

void check_standard_output(std::ostream& out) {
  if (out.flush()) return;
  // A stream keeps no cause, so it is made to fail again.
  out.clear();
  errno = 0;
  out << '\n' << std::flush;
  const int cause = errno;
  throw Error("cannot write to the standard output" +
              (cause == 0 ? "" : ": " + std::generic_category().message(cause)));
}

}  // namespace thalweg
