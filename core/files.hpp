#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace thalweg {

/// The text of a file, gzipped or not, as decode_text gives it. Throws InputError.
std::string read_text_file(const std::filesystem::path& path);

/// The bytes of a file, after decompression if it is gzipped. Throws InputError, also beyond 1 GiB.
std::string read_bytes(const std::filesystem::path& path);

/// The same for all that is left of the standard input, which messages call this.
std::string read_standard_input();
inline constexpr const char* standard_input_name = "<stdin>";

/// Keeps what is valid UTF-8, and takes any other byte for Latin-1. A file's name may have any bytes.
std::string as_utf8(std::string_view bytes);

/// Turns UTF-8 (with or without a byte-order mark), UTF-16 or Latin-1 into UTF-8 with "\n" line ends.
/// Throws InputError, naming `file`, for bytes that are not text.
std::string decode_text(std::string bytes, std::string_view file);

/// Replaces the file in one step, so that a crash leaves either the old contents or the new. Throws Error.
void write_file_atomically(const std::filesystem::path& path, std::string_view contents);

/// Throws the Error that writing `path` would, so that a long run does not end in it.
void check_writable(const std::filesystem::path& path);

}  // namespace thalweg
