#include "core/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>
#include <system_error>
#include <vector>

#include "core/errors.hpp"

namespace thalweg {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_file_bytes = std::size_t{1} << 30;

std::string last_system_error() { return std::generic_category().message(errno); }

void append_utf8(std::string& text, unsigned code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int trailing = code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3);
  text += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  for (int k = trailing - 1; k >= 0; --k) text += static_cast<char>(0x80U | ((code >> (6 * k)) & 0x3FU));
}

std::string from_utf16(std::string_view bytes, bool big_endian, std::string_view file) {
  if (bytes.size() % 2 != 0) throw InputError(file, 0, "the UTF-16 text ends in the middle of a character");
  const auto unit = [&](std::size_t at) {
    const unsigned first = static_cast<unsigned char>(bytes[at]);
    const unsigned second = static_cast<unsigned char>(bytes[at + 1]);
    return big_endian ? (first << 8) | second : (second << 8) | first;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    unsigned code = unit(at);
    if ((code & 0xFC00U) == 0xD800 && at + 2 < bytes.size() && (unit(at + 2) & 0xFC00U) == 0xDC00) {
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10) + (unit(at) & 0x3FFU);
    }
    append_utf8(text, code);
  }
  return text;
}

/// The length of the UTF-8 character that the bytes begin with, or 0 if they begin with none.
std::size_t character_length(std::string_view bytes) {
  const auto first = static_cast<unsigned char>(bytes[0]);
  if (first < 0x80) return 1;
  const std::size_t length = first < 0xE0 ? 2 : (first < 0xF0 ? 3 : 4);
  if (first < 0xC2 || first > 0xF4 || bytes.size() < length) return 0;
  unsigned code = first & (0x7FU >> length);
  for (const unsigned char byte : bytes.substr(1, length - 1)) {
    if ((byte & 0xC0U) != 0x80) return 0;
    code = (code << 6) | (byte & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::size_t length = static_cast<unsigned char>(bytes[0]) < 0x80 ? 1 : character_length(bytes);
    if (length == 0) return false;
    bytes.remove_prefix(length);
  }
  return true;
}

std::string to_utf8(std::string bytes, std::string_view file) {
  // UTF-16 without a mark shows in the zero half of its first character.
  const bool half_zero = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") || half_zero) {
    return from_utf16(bytes, bytes[0] == '\xFE' || bytes[0] == 0, file);
  }
  if (is_utf8(bytes)) return bytes;
  std::string text;
  for (const unsigned char byte : bytes) append_utf8(text, byte);
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t size = std::min(text.find('\r'), text.size());
  for (std::size_t at = size; at < text.size(); ++at) {
    if (text[at] != '\r') {
      text[size++] = text[at];
    } else if (at + 1 == text.size() || text[at + 1] != '\n') {
      text[size++] = '\n';
    }
  }
  text.resize(size);
}

[[noreturn]] void cannot_write(const fs::path& path, std::string_view cause) {
  throw Error(fmt::format("{}: cannot write: {}", path.string(), cause));
}

/// A pipe or a device is written in place: renaming over it would replace it with a plain file.
bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

/// The file that a write to `path` should replace: a symbolic link stays a link.
fs::path resolved(const fs::path& path) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) cannot_write(path, error.message());
  return target;
}

/// Writes and closes. Returns the cause of a failure, or nothing.
std::string write_all(int descriptor, std::string_view contents, bool flush_to_disk) {
  std::string failure;
  while (!contents.empty() && failure.empty()) {
    const ssize_t count = write(descriptor, contents.data(), contents.size());
    if (count >= 0) {
      contents.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno != EINTR) {
      failure = last_system_error();
    }
  }
  if (failure.empty() && flush_to_disk && fsync(descriptor) != 0) failure = last_system_error();
  if (close(descriptor) != 0 && failure.empty()) failure = last_system_error();
  return failure;
}

[[noreturn]] void too_large(std::string_view name, std::string_view remark = "") {
  throw InputError(name, 0, fmt::format("larger than the limit of 1 GiB for an input file{}", remark));
}

/// The size of a plain file, or else 0. Throws at once if the contents are known to be beyond the limit.
std::size_t checked_size(int descriptor, std::string_view name) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) return 0;
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size > max_file_bytes) too_large(name);
  std::array<unsigned char, 4> head{}, tail{};
  if (pread(descriptor, head.data(), 4, 0) != 4 || head[0] != 0x1F || head[1] != 0x8B) return size;
  // Gzip data ends with its unpacked size, and packs no tighter than 1,032 to 1.
  std::size_t unpacked = 0;
  if (pread(descriptor, tail.data(), 4, status.st_size - 4) != 4) return 0;
  for (int k = 3; k >= 0; --k) unpacked = unpacked << 8 | tail[k];
  if (unpacked > max_file_bytes && unpacked <= 1032 * size)
    too_large(name, " when unpacked, unless the gzip data is truncated");
  return 0;
}

/// Reads to the end, and closes.
std::string read_all(int descriptor, std::string_view name) {
  // zlib passes a file that is not gzipped through unchanged.
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(descriptor < 0 ? nullptr : gzdopen(descriptor, "rb"),
                                                        gzclose);
  if (!file) throw InputError(name, 0, "cannot open: " + last_system_error());
  constexpr unsigned chunk = 1U << 16;
  std::string bytes;
  bytes.reserve(checked_size(descriptor, name));
  std::vector<char> buffer(chunk);
  for (int count = 0; (count = gzread(file.get(), buffer.data(), chunk)) > 0;) {
    if (bytes.size() + count > max_file_bytes) too_large(name);
    bytes.append(buffer.data(), count);
  }
  int code = Z_OK;
  gzerror(file.get(), &code);
  if (code == Z_ERRNO) throw InputError(name, 0, "cannot read: " + last_system_error());
  if (code != Z_OK) throw InputError(name, 0, "the gzip data is truncated or damaged");
  return bytes;
}

}  // namespace

std::string read_bytes(const fs::path& path) {
  return read_all(open(path.c_str(), O_RDONLY | O_CLOEXEC), path.native());
}

std::string read_standard_input() { return read_all(dup(STDIN_FILENO), standard_input_name); }

std::string as_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = character_length(bytes);
    if (length == 0) append_utf8(text, static_cast<unsigned char>(bytes[0]));
    text += bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

std::string decode_text(std::string bytes, std::string_view file) {
  std::string text = to_utf8(std::move(bytes), file);
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();  // DOS's end-of-file mark
  unify_line_ends(text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    const auto line = 1 + std::ranges::count(std::string_view(text).substr(0, zero), '\n');
    throw InputError(file, static_cast<int>(line), "a zero byte: this is not a text file");
  }
  return text;
}

std::string read_text_file(const fs::path& path) { return decode_text(read_bytes(path), path.string()); }

void check_writable(const fs::path& path) {
  if (is_stream(path)) return;
  const fs::path target = resolved(path);
  if (fs::is_directory(target)) cannot_write(path, "it is a directory");
  if (access(target.parent_path().c_str(), W_OK) != 0) cannot_write(path, last_system_error());
}

void write_file_atomically(const fs::path& path, std::string_view contents) {
  if (is_stream(path)) {
    const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    const std::string failure = descriptor < 0 ? last_system_error() : write_all(descriptor, contents, false);
    if (!failure.empty()) cannot_write(path, failure);
    return;
  }
  const fs::path target = resolved(path);
  std::string temporary;
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; ++attempt) {
    temporary = fmt::format("{}/.thalweg-{}-{}.tmp", target.parent_path().string(), getpid(), attempt);
    descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) cannot_write(path, last_system_error());
  }
  std::string failure = write_all(descriptor, contents, true);
  if (failure.empty() && rename(temporary.c_str(), target.c_str()) != 0) failure = last_system_error();
  if (!failure.empty()) {
    unlink(temporary.c_str());
    cannot_write(path, failure);
  }
}

}  // namespace thalweg
