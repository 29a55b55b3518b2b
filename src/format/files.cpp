#include "format/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "sumout/error.hpp"

namespace sumout {
namespace {

// Closes the file, and returns 0 or the error's number.
int write_and_close(int file, std::string_view contents, bool to_disk) {
  int error = 0;
  while (!contents.empty() && error == 0) {
    const ssize_t written = write(file, contents.data(), contents.size());
    if (written >= 0) contents.remove_prefix(written);
    if (written < 0 && errno != EINTR) error = errno;
  }
  if (error == 0 && to_disk && fsync(file) != 0 && errno != EINVAL) error = errno;
  return close(file) != 0 && error == 0 ? errno : error;
}

int replace(const std::string& path, std::string_view contents, const struct stat* old) {
  std::string temporary;
  int file = -1;
  for (int attempt = 0; file < 0; ++attempt) {
    temporary = fmt::format("{}.{}-{}.tmp", path, getpid(), attempt);
    file = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0 && errno != EEXIST) return errno;
  }
  if (old != nullptr) fchmod(file, old->st_mode & 0777);
  int error = write_and_close(file, contents, true);
  if (error == 0 && rename(temporary.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) unlink(temporary.c_str());
  return error;
}

}  // namespace

void write_file(const std::string& path, std::string_view contents) {
  struct stat old {};
  int error = 0;
  if (stat(path.c_str(), &old) != 0) {
    error = replace(path, contents, nullptr);
  } else if (S_ISREG(old.st_mode)) {
    std::error_code unresolved;
    const std::filesystem::path target = std::filesystem::canonical(path, unresolved);  // A link stays a link.
    error = replace(unresolved ? path : target.string(), contents, &old);
  } else {
    const int file = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    error = file < 0 ? errno : write_and_close(file, contents, false);
  }
  if (error != 0) throw InputError(path, 0, "cannot write: " + std::generic_category().message(error));
}

}  // namespace sumout
