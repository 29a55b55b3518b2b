#include "format/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cassert>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "sumout/error.hpp"

namespace sumout {
namespace {

namespace fs = std::filesystem;

// Where a link leads, although nothing is there yet.
std::string behind_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  for (int links = 0; links < kMostLinks && fs::is_symlink(path, ignored); ++links)
    path = path.parent_path() / fs::read_symlink(path, ignored);
  return path;
}

// The descriptor of standard output or standard error, if that goes to this file. Else -1.
int stream_into(const struct stat& file) {
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat own {};
    if (fstat(descriptor, &own) == 0 && own.st_dev == file.st_dev && own.st_ino == file.st_ino) return descriptor;
  }
  return -1;
}

std::string path_of(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

// A file with no name vanishes however the process ends. Returns -1 where the system could not name one later.
int open_nameless([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  const int file = open((folder / ".").c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  if (file < 0 || access(path_of(file).c_str(), F_OK) == 0) return file;
  close(file);
#endif
  return -1;
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  struct stat old {};
  if (stat(path_.c_str(), &old) != 0) {
    open_beside(behind_links(path_));
  } else if (const int stream = stream_into(old); S_ISREG(old.st_mode) && stream >= 0) {
    if (file_ = fcntl(stream, F_DUPFD_CLOEXEC, 0); file_ < 0) fail();
  } else if (S_ISREG(old.st_mode)) {
    std::error_code unresolved;
    const fs::path target = fs::canonical(path_, unresolved);  // A link stays a link.
    open_beside(unresolved ? path_ : target.string());
    fchmod(file_, old.st_mode & 0777);
  } else if (file_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC); file_ < 0) {
    fail();
  }
}

OutputFile::~OutputFile() {
  if (file_ >= 0) close(file_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::open_beside(const std::string& target) {
  target_ = target;
  file_ = open_nameless(fs::path(target).parent_path());
  if (file_ < 0) take_temporary_name();
}

// For the nameless file, or else for a new one.
void OutputFile::take_temporary_name() {
  assert(!target_.empty());
  for (int attempt = 0; temporary_.empty(); ++attempt) {
    std::string name = fmt::format("{}.{}-{}.tmp", target_, getpid(), attempt);
    const int result = file_ >= 0 ? linkat(AT_FDCWD, path_of(file_).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW)
                                  : file_ = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (result < 0 && errno != EEXIST) fail();
    if (result >= 0) temporary_ = std::move(name);
  }
}

void OutputFile::write(std::string_view contents) {
  assert(file_ >= 0);
  while (!contents.empty()) {
    const ssize_t written = ::write(file_, contents.data(), contents.size());
    if (written >= 0) contents.remove_prefix(written);
    if (written < 0 && errno != EINTR) fail();
  }
}

void OutputFile::commit() {
  if (!target_.empty()) {
    if (fsync(file_) != 0 && errno != EINVAL) fail();
    take_temporary_name();
  }
  if (close(std::exchange(file_, -1)) != 0) fail();
  if (!temporary_.empty() && rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::fail() const {
  const int error = errno;
  throw InputError(path_, 0, "cannot write: " + std::generic_category().message(error));
}

bool would_replace(const std::string& output, const std::string& other) {
  std::error_code error;
  if (other.empty()) return false;
  if (fs::exists(output, error)) return fs::is_regular_file(output, error) && fs::equivalent(output, other, error);
  const fs::path whole = fs::weakly_canonical(fs::absolute(output, error), error);
  return !error && whole == fs::weakly_canonical(fs::absolute(other, error), error);
}

void write_file(const std::string& path, std::string_view contents) {
  OutputFile file(path);
  file.write(contents);
  file.commit();
}

}  // namespace sumout
