// The bytes of a file, of standard input or of a block of memory, a chunk at a time.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "control/budget.hpp"

namespace sumout {

constexpr std::size_t kChunkBytes = std::size_t{64} << 10;

class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  // The next kChunkBytes, which last until the next call. Only at the end are there fewer, and after it none.
  // Throws InputError or Stopped.
  virtual std::string_view next() = 0;
  // Reads on to the end if the bytes have a checksum there, and throws InputError if they are damaged.
  virtual void verify_rest() {}
  // How many bytes there are in all; 0 if that is not known.
  [[nodiscard]] virtual std::uint64_t size() const { return 0; }
};

// What messages call the input: its path, or "<stdin>" for "-".
std::string input_name(const std::string& path);

// "-" is standard input. Throws InputError.
std::unique_ptr<ByteSource> open_file(const std::string& path, const Budget& budget);
// The bytes must outlive the source.
std::unique_ptr<ByteSource> open_memory(std::string_view bytes);

// All the bytes, as they are stored. "-" is standard input. Throws InputError.
std::string read_bytes(const std::string& path);

}  // namespace sumout
