#include "format/text_stream.hpp"

#include <algorithm>
#include <cassert>

#include "format/decompress.hpp"
#include "format/text.hpp"

namespace sumout {

TextStream::TextStream(std::unique_ptr<ByteSource> bytes, const std::string& name, Budget& budget)
    : bytes_(decompressed(std::move(bytes), name, budget)), budget_(budget), memory_(budget) {
  const std::string_view start = bytes_->next();
  require_text(start, name);
  append(start);
  if (window_.empty()) advance(0);
}

bool TextStream::advance(std::size_t kept) {
  assert(kept <= window_.size());
  if (ended_) return false;
  window_.erase(0, window_.size() - kept);
  while (!ended_ && window_.size() <= 2 * kept) append(bytes_->next());
  return true;
}

void TextStream::extend_to_end() {
  // With its size known, the text is refused at once or never has to move.
  if (!ended_ && bytes_->size() > window_.capacity()) {
    memory_.resize(bytes_->size());
    window_.reserve(bytes_->size());
  }
  while (!ended_) append(bytes_->next());
}

void TextStream::make_dashes_plain() {
  window_ = with_plain_dashes(std::move(window_));
  keeps_dashes_ = false;
}

void TextStream::append(std::string_view chunk) {
  constexpr std::size_t kUnreservedBytes = 8 * kChunkBytes;
  budget_.check();
  assert(!ended_ && chunk.size() <= kChunkBytes);
  ended_ = chunk.size() < kChunkBytes;
  // A string that moves is held twice for a moment, and so is a long line while it is decoded.
  const std::size_t line = unfinished_.size() + chunk.size();
  const bool moves = window_.size() + line > window_.capacity();
  const std::size_t needed = window_.size() * (moves ? 2 : 1) + 3 * line;
  if (needed > std::max<std::uint64_t>(kUnreservedBytes, memory_.bytes())) memory_.resize(needed);
  // Only whole lines are decoded. A CR at the very end does not end one yet, as it may be half of a CRLF.
  const std::size_t whole =
      ended_ ? chunk.size() : chunk.substr(0, chunk.size() - (chunk.ends_with('\r') ? 1 : 0)).find_last_of("\r\n") + 1;
  if (ended_ || whole != 0) {
    unfinished_ += chunk.substr(0, whole);
    std::string lines = decode_lines(std::exchange(unfinished_, {}));
    window_ += keeps_dashes_ ? std::move(lines) : with_plain_dashes(std::move(lines));
  }
  unfinished_ += chunk.substr(whole);
}

}  // namespace sumout
