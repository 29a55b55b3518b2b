// Decoded text, a few lines at a time, so that a file need not fit the memory.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "control/budget.hpp"
#include "format/bytes.hpp"

namespace sumout {

// A window on the text that decode_lines() would give. It holds whole lines, and counts against the budget.
// Everything here throws InputError or Stopped.
class TextStream {
 public:
  // The bytes may be compressed. The window starts at the first lines.
  TextStream(std::unique_ptr<ByteSource> bytes, const std::string& name, Budget& budget);

  [[nodiscard]] std::string_view window() const { return window_; }
  // Keeps the last `kept` bytes of the window and appends more lines. At the end it is false, and changes nothing.
  // It appends about as much as it keeps, or more, so that looking ever further ahead takes linear time.
  bool advance(std::size_t kept);
  // Extends the window to the end of the text.
  void extend_to_end();
  // Dashes are kept until this is called. It changes the window too.
  void make_dashes_plain();
  // See ByteSource::verify_rest().
  void verify_rest() { bytes_->verify_rest(); }

 private:
  void append(std::string_view chunk);

  std::unique_ptr<ByteSource> bytes_;
  Budget& budget_;
  std::string unfinished_;  // The bytes of a line whose end has not been read.
  std::string window_;
  Reservation memory_;
  bool ended_ = false;
  bool keeps_dashes_ = true;
};

}  // namespace sumout
