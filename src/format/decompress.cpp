#include "format/decompress.hpp"

#include <bzlib.h>
#include <fmt/core.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <memory>
#include <new>
#include <span>
#include <string_view>
#include <vector>

#include "sumout/error.hpp"

namespace sumout {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kWindowBytes = std::size_t{64} << 10;
// Larger contents are measured before they are kept, so that refusing them takes little memory.
constexpr std::uint64_t kUnmeasuredBytes = std::uint64_t{32} << 20;

enum class State { running, ended, damaged };

struct Step {
  State state;
  std::size_t unread;    // Of the input.
  std::size_t unfilled;  // Of the output.
};

// Decodes one stream.
class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  virtual Step step(std::string_view input, std::span<char> output) = 0;
};

void require_memory(bool allocated) {
  if (!allocated) throw std::bad_alloc();
}

State state_of(bool running, bool ended) {
  if (ended) return State::ended;
  return running ? State::running : State::damaged;
}

class GzipDecoder final : public Decoder {
 public:
  GzipDecoder() {
    constexpr int kGzipWrapper = 16;
    require_memory(inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) == Z_OK);
  }
  ~GzipDecoder() override { inflateEnd(&stream_); }

  Step step(std::string_view input, std::span<char> output) override {
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = reinterpret_cast<Bytef*>(output.data());
    stream_.avail_out = static_cast<uInt>(output.size());
    const int code = inflate(&stream_, Z_NO_FLUSH);
    require_memory(code != Z_MEM_ERROR);
    return {state_of(code == Z_OK || code == Z_BUF_ERROR, code == Z_STREAM_END), stream_.avail_in, stream_.avail_out};
  }

 private:
  z_stream stream_{};
};

class XzDecoder final : public Decoder {
 public:
  XzDecoder() { require_memory(lzma_stream_decoder(&stream_, UINT64_MAX, 0) == LZMA_OK); }
  ~XzDecoder() override { lzma_end(&stream_); }

  Step step(std::string_view input, std::span<char> output) override {
    stream_.next_in = reinterpret_cast<const std::uint8_t*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<std::uint8_t*>(output.data());
    stream_.avail_out = output.size();
    const lzma_ret code = lzma_code(&stream_, LZMA_RUN);
    require_memory(code != LZMA_MEM_ERROR);
    return {state_of(code == LZMA_OK || code == LZMA_BUF_ERROR, code == LZMA_STREAM_END), stream_.avail_in,
            stream_.avail_out};
  }

 private:
  lzma_stream stream_{};
};

class Bzip2Decoder final : public Decoder {
 public:
  Bzip2Decoder() { require_memory(BZ2_bzDecompressInit(&stream_, 0, 0) == BZ_OK); }
  ~Bzip2Decoder() override { BZ2_bzDecompressEnd(&stream_); }

  Step step(std::string_view input, std::span<char> output) override {
    stream_.next_in = const_cast<char*>(input.data());  // The library only reads it.
    stream_.avail_in = static_cast<unsigned>(input.size());
    stream_.next_out = output.data();
    stream_.avail_out = static_cast<unsigned>(output.size());
    const int code = BZ2_bzDecompress(&stream_);
    require_memory(code != BZ_MEM_ERROR);
    return {state_of(code == BZ_OK, code == BZ_STREAM_END), stream_.avail_in, stream_.avail_out};
  }

 private:
  bz_stream stream_{};
};

class ZstdDecoder final : public Decoder {
 public:
  ZstdDecoder() : context_(ZSTD_createDCtx()) {
    require_memory(context_ != nullptr);
    // The default would refuse what `zstd --long=31` writes.
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }
  ~ZstdDecoder() override { ZSTD_freeDCtx(context_); }

  Step step(std::string_view input, std::span<char> output) override {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output.data(), output.size(), 0};
    const std::size_t code = ZSTD_decompressStream(context_, &to, &from);
    return {state_of(ZSTD_isError(code) == 0, code == 0), from.size - from.pos, to.size - to.pos};
  }

 private:
  ZSTD_DCtx* context_;
};

struct Codec {
  std::string_view name;
  std::unique_ptr<Decoder> (*open)() = nullptr;  // Null for bytes that are not compressed.
};

template <class T>
std::unique_ptr<Decoder> open_decoder() {
  return std::make_unique<T>();
}

// pzstd starts its files with one.
bool is_skippable_zstd_frame(std::string_view bytes) {
  return bytes.size() >= 4 && (bytes[0] & 0xf0) == 0x50 && bytes.substr(1, 3) == "\x2a\x4d\x18";
}

Codec codec_of(std::string_view bytes) {
  if (bytes.starts_with("\x1f\x8b")) return {"gzip", open_decoder<GzipDecoder>};
  if (bytes.starts_with("\xfd\x37\x7a\x58\x5a\x00"sv)) return {"xz", open_decoder<XzDecoder>};
  if (bytes.starts_with("BZh")) return {"bzip2", open_decoder<Bzip2Decoder>};
  if (bytes.starts_with("\x28\xb5\x2f\xfd") || is_skippable_zstd_frame(bytes)) {
    return {"zstd", open_decoder<ZstdDecoder>};
  }
  return {};
}

// One pass over all the streams of a file.
class Unpacker {
 public:
  Unpacker(std::string_view bytes, const std::string& name, std::uint64_t limit)
      : rest_(bytes), packed_size_(bytes.size()), name_(name), limit_(limit), window_(kWindowBytes) {}

  // Appends the contents to `kept` for as long as they fit `room`, and returns their whole size.
  std::uint64_t run(std::string& kept, std::uint64_t room) {
    while (!rest_.empty()) {
      open_stream();
      while (decoder_) {
        const std::string_view piece = next_piece();
        size_ += piece.size();
        check_size();
        if (size_ <= room) kept += piece;
      }
      // xz and tape archivers pad streams with zeros.
      rest_.remove_prefix(std::min(rest_.find_first_not_of('\0'), rest_.size()));
    }
    return size_;
  }

 private:
  void open_stream() {
    const Codec next = codec_of(rest_);
    if (next.open == nullptr) fail(fmt::format("the {} data is followed by other bytes, or cut off", codec_.name));
    codec_ = next;
    decoder_ = codec_.open();
  }

  std::string_view next_piece() {
    const std::string_view input = rest_.substr(0, kWindowBytes);
    const Step step = decoder_->step(input, window_);
    rest_.remove_prefix(input.size() - step.unread);
    if (step.state == State::damaged) fail(fmt::format("the {} data is damaged", codec_.name));
    if (step.state == State::ended) {
      decoder_.reset();
    } else if (step.unread == input.size() && step.unfilled == window_.size()) {
      fail(fmt::format("the {} data is cut off; copy or download the file again", codec_.name));
    }
    return {window_.data(), window_.size() - step.unfilled};
  }

  void check_size() const {
    if (size_ > limit_) fail(fmt::format("the input unpacks to more than the limit of {} bytes", limit_));
    if (size_ > kFreeExpansionBytes && size_ > kMaxExpansion * (packed_size_ - rest_.size())) {
      fail(fmt::format("the {} data expands more than {} times, like a decompression bomb; if it is none, unpack it",
                       codec_.name, kMaxExpansion));
    }
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(name_, 0, cause); }

  std::string_view rest_;
  std::uint64_t packed_size_;
  const std::string& name_;
  std::uint64_t limit_;
  std::vector<char> window_;
  Codec codec_;
  std::unique_ptr<Decoder> decoder_;  // Null between streams.
  std::uint64_t size_ = 0;
};

}  // namespace

std::string decompress(std::string bytes, const std::string& name, std::uint64_t limit) {
  if (codec_of(bytes).open == nullptr) return bytes;
  std::string contents;
  const std::uint64_t size = Unpacker(bytes, name, limit).run(contents, kUnmeasuredBytes);
  if (size > contents.size()) {
    contents.clear();
    contents.reserve(size);
    Unpacker(bytes, name, limit).run(contents, size);
  }
  if (codec_of(contents).open != nullptr) throw InputError(name, 0, "the input is compressed twice; unpack it once");
  return contents;
}

}  // namespace sumout
