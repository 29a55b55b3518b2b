#include "problem/machine.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <string>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace sumout {
namespace {

// The least limit from the group up to the root. A missing file, or the word "max", is no limit.
std::uint64_t cgroup_limit(const std::string& root, std::string group, const char* file) {
  std::uint64_t least = UINT64_MAX;
  while (true) {
    std::uint64_t limit = 0;
    if (std::ifstream(root + group + file) >> limit) least = std::min(least, limit);
    const std::size_t slash = group.rfind('/');
    if (slash == std::string::npos) return least;
    group.resize(slash);
  }
}

std::uint64_t measure_memory() {
  std::uint64_t least = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) least = std::min<std::uint64_t>(least, limit.rlim_cur);
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) {
      least = std::min(least, cgroup_limit("/sys/fs/cgroup", group, "/memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      least = std::min(least, cgroup_limit("/sys/fs/cgroup/memory", group, "/memory.limit_in_bytes"));
    }
  }
  return least;
}

}  // namespace

std::uint64_t resident_memory() {
  std::uint64_t pages = 0;
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  // Without the heap, since it is asked when memory is short.
  std::array<char, 64> text{};
  if (const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC); file >= 0) {
    const char* second = read(file, text.data(), text.size() - 1) > 0 ? std::strchr(text.data(), ' ') : nullptr;
    if (second != nullptr) pages = std::strtoull(second, nullptr, 10);
    close(file);
  }
#endif
  return pages * sysconf(_SC_PAGESIZE);
}

void release_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

std::uint64_t machine_memory() {
  static const std::uint64_t bytes = measure_memory();
  return bytes;
}

}  // namespace sumout
