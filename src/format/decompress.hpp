// Unpacks gzip, xz, bzip2 and zstd.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "format/bytes.hpp"
#include "formula/size_limits.hpp"

namespace sumout {

// The contents of one or more compressed streams; other bytes pass unchanged. The result throws InputError if a stream
// is damaged or cut off, or yields more than `limit` bytes.
std::unique_ptr<ByteSource> decompressed(std::unique_ptr<ByteSource> bytes, const std::string& name, Budget& budget,
                                         std::uint64_t limit = kMaxInputBytes);

// What decompressed() would yield, all at once.
std::string decompress(std::string bytes, const std::string& name, std::uint64_t limit = kMaxInputBytes);

}  // namespace sumout
