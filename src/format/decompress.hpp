// Unpacks gzip, xz, bzip2 and zstd.
#pragma once

#include <cstdint>
#include <string>

#include "problem/size_limits.hpp"

namespace sumout {

// The contents of one or more compressed streams; other bytes come back unchanged.
// Throws InputError if a stream is damaged or cut off, or yields more than `limit` bytes.
std::string decompress(std::string bytes, const std::string& name, std::uint64_t limit = kMaxInputBytes);

}  // namespace sumout
