// Any text, even with a valid checksum, is an InputError or a checkpoint that reads back as it is written.
#include <cstdlib>

#include "format/checkpoint.hpp"
#include "sumout/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sumout;
  try {
    const Checkpoint checkpoint = parse_checkpoint(with_checksum({reinterpret_cast<const char*>(data), size}), "fuzz");
    const std::string text = checkpoint_text(checkpoint);
    if (checkpoint_text(parse_checkpoint(text, "again")) != text) std::abort();
  } catch (const InputError&) {
  }
  return 0;
}
