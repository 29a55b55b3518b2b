#include "format/bytes.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <string_view>
#include <system_error>

#include "problem/size_limits.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

constexpr std::size_t kChunkBytes = std::size_t{64} << 10;

struct CloseFile {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};

[[noreturn]] void fail_with_errno(const std::string& name, std::string_view action) {
  const std::error_code code(errno, std::generic_category());
  throw InputError(name, 0, fmt::format("cannot {}: {}", action, code.message()));
}

void check_size(std::uint64_t size, const std::string& name) {
  if (size <= kMaxInputBytes) return;
  throw InputError(name, 0, fmt::format("the input is larger than the limit of {} GiB", kMaxInputBytes >> 30));
}

// 0 for a pipe or a device.
std::uint64_t stored_size(std::FILE* file) {
  struct stat status {};
  return fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

// No text or compressed stream starts like this, and a device may never end.
bool starts_with_zeros(std::string_view bytes) { return bytes.starts_with(std::string_view("\0\0\0\0", 4)); }

std::string read_all(std::FILE* file, const std::string& name) {
  const std::uint64_t expected = stored_size(file);
  check_size(expected, name);
  std::string bytes;
  // The spare byte lets the last read meet the end of the file.
  bytes.reserve(expected == 0 ? kChunkBytes : expected + 1);
  while (std::feof(file) == 0 && !starts_with_zeros(bytes)) {
    const std::size_t filled = bytes.size();
    const std::size_t room = bytes.capacity() - filled;
    const std::size_t wanted = room == 0 ? kChunkBytes : std::min(room, kChunkBytes);
    bytes.resize(filled + wanted);
    bytes.resize(filled + std::fread(&bytes[filled], 1, wanted, file));
    if (std::ferror(file) != 0) {
      if (errno != EINTR) fail_with_errno(name, "read it");
      std::clearerr(file);
    }
    check_size(bytes.size(), name);
  }
  return bytes;
}

}  // namespace

std::string input_name(const std::string& path) { return path == "-" ? "<stdin>" : path; }

std::string read_bytes(const std::string& path) {
  if (path == "-") {
    std::clearerr(stdin);
    return read_all(stdin, input_name(path));
  }
  const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
  if (!file) fail_with_errno(path, "open it");
  return read_all(file.get(), path);
}

}  // namespace sumout
