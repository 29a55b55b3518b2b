#include "format/text_stream.hpp"

#include "format/decompress.hpp"

namespace sumout {

TextStream::TextStream(std::unique_ptr<ByteSource> bytes, const std::string& name, Budget& budget)
    : bytes_(decompressed(std::move(bytes), name, budget)),
      budget_(budget),
      decoder_(name, Dashes::kept),
      memory_(budget) {
  advance(0);
}

bool TextStream::advance(std::size_t kept) {
  if (ended_) return false;
  window_.erase(0, window_.size() - kept);
  while (!ended_ && window_.size() <= 2 * kept) append_chunk();
  return true;
}

void TextStream::extend_to_end() {
  // With its size known, the text is refused at once or never has to move.
  if (!ended_ && bytes_->size() > window_.capacity()) {
    memory_.resize(bytes_->size());
    window_.reserve(bytes_->size());
  }
  while (!ended_) append_chunk();
}

void TextStream::make_dashes_plain() {
  window_ = with_plain_dashes(std::move(window_));
  decoder_.make_dashes_plain();
}

void TextStream::append_chunk() {
  constexpr std::size_t kUnreservedBytes = 8 * kChunkBytes;
  budget_.check();
  const std::string_view chunk = bytes_->next();
  ended_ = chunk.size() < kChunkBytes;
  // A string that moves is held twice for a moment, and so is a long line on its way from the decoder.
  const std::size_t line = decoder_.held_bytes() + chunk.size();
  const bool moves = window_.size() + line > window_.capacity();
  const std::size_t needed = window_.size() * (moves ? 2 : 1) + 3 * line;
  if (needed > std::max<std::uint64_t>(kUnreservedBytes, memory_.bytes())) memory_.resize(needed);
  decoder_.decode(chunk, ended_, window_);
}

}  // namespace sumout
