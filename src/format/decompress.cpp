#include "format/decompress.hpp"

#include <bzlib.h>
#include <fmt/format.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <cassert>
#include <new>
#include <span>
#include <string_view>
#include <vector>

#include "sumout/error.hpp"

namespace sumout {
namespace {

using namespace std::string_view_literals;

// Enough to tell the codecs apart.
constexpr std::size_t kMagicBytes = 6;

enum class Decoding { running, ended, damaged };

struct Step {
  Decoding state;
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
  // The most that it keeps of its earlier output, where the stream chooses that and it can be large.
  [[nodiscard]] virtual std::uint64_t history_bytes() const { return 0; }
};

void require_memory(bool allocated) {
  if (!allocated) throw std::bad_alloc();
}

Decoding state_of(bool running, bool ended) {
  if (ended) return Decoding::ended;
  return running ? Decoding::running : Decoding::damaged;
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

  [[nodiscard]] std::uint64_t history_bytes() const override { return lzma_memusage(&stream_); }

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

  [[nodiscard]] std::uint64_t history_bytes() const override { return ZSTD_sizeof_DCtx(context_); }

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

// pzstd starts its files with a frame that holds no data.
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

// One pass over all the streams of a file, or over a file that is not compressed.
class Unpacker final : public ByteSource {
 public:
  Unpacker(std::unique_ptr<ByteSource> packed, std::string name, Budget& budget, std::uint64_t limit)
      : packed_(std::move(packed)),
        rest_(packed_->next()),
        is_compressed_(codec_of(rest_).open != nullptr),
        name_(std::move(name)),
        limit_(limit),
        budget_(budget),
        history_(budget),
        chunk_(is_compressed_ ? kChunkBytes : 0) {}

  std::string_view next() override {
    if (!is_compressed_) return rest_.empty() ? packed_->next() : std::exchange(rest_, {});
    const bool is_first = size_ == 0;
    std::size_t filled = 0;
    while (filled < chunk_.size() && (decoder_ || open_stream())) filled += unpack(std::span(chunk_).subspan(filled));
    const std::string_view chunk(chunk_.data(), filled);
    if (is_first && codec_of(chunk).open != nullptr) fail("the input is compressed twice; unpack it once");
    return chunk;
  }

  void verify_rest() override {
    while (is_compressed_ && !has_failed_ && !next().empty()) continue;
  }
  [[nodiscard]] std::uint64_t size() const override { return is_compressed_ ? 0 : packed_->size(); }

 private:
  // False at the end of the file.
  bool has_input() {
    budget_.check();
    if (rest_.empty()) rest_ = packed_->next();
    return !rest_.empty();
  }

  void consume(std::size_t bytes) {
    assert(bytes <= rest_.size());
    rest_.remove_prefix(bytes);
    consumed_ += bytes;
  }

  bool open_stream() {
    // xz and tape archivers pad streams with zeros.
    while (has_input() && rest_.front() == '\0') consume(std::min(rest_.find_first_not_of('\0'), rest_.size()));
    if (rest_.empty()) return false;
    if (rest_.size() < kMagicBytes) {
      std::string joined(rest_);
      joined += packed_->next();
      rest_ = joined_ = std::move(joined);
    }
    const Codec next = codec_of(rest_);
    if (next.open == nullptr) fail(fmt::format("the {} data is followed by other bytes, or cut off", codec_.name));
    codec_ = next;
    decoder_ = codec_.open();
    return true;
  }

  // Returns how much of the room it has filled.
  std::size_t unpack(std::span<char> room) {
    assert(decoder_ && !room.empty());
    has_input();  // Without any, the decoder may still have output.
    const Step step = decoder_->step(rest_, room);
    const std::size_t used = rest_.size() - step.unread;
    const std::size_t filled = room.size() - step.unfilled;
    consume(used);
    size_ += filled;
    if (step.state == Decoding::damaged) fail(fmt::format("the {} data is damaged", codec_.name));
    check_size();
    // The system lends memory only as it is written to.
    history_.resize(std::min(decoder_->history_bytes(), size_));
    if (step.state == Decoding::ended) {
      decoder_.reset();
    } else if (used == 0 && filled == 0) {
      fail(fmt::format("the {} data is cut off; copy or download the file again", codec_.name));
    }
    return filled;
  }

  void check_size() {
    if (size_ > limit_) fail(fmt::format("the input unpacks to more than the limit of {} bytes", limit_));
    if (size_ > kFreeExpansionBytes && size_ > kMaxExpansion * consumed_) {
      fail(fmt::format("the {} data expands more than {} times, like a decompression bomb; if it is none, unpack it",
                       codec_.name, kMaxExpansion));
    }
  }

  [[noreturn]] void fail(const std::string& cause) {
    has_failed_ = true;
    throw InputError(name_, 0, cause);
  }

  std::unique_ptr<ByteSource> packed_;
  std::string_view rest_;  // Of the current chunk of input.
  std::string joined_;     // Two chunks, when the start of a stream lies across their border.
  bool is_compressed_;
  std::string name_;
  std::uint64_t limit_;
  Budget& budget_;
  Reservation history_;
  std::vector<char> chunk_;
  Codec codec_;
  std::unique_ptr<Decoder> decoder_;  // Null between streams.
  std::uint64_t consumed_ = 0;
  std::uint64_t size_ = 0;
  bool has_failed_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> decompressed(std::unique_ptr<ByteSource> bytes, const std::string& name, Budget& budget,
                                         std::uint64_t limit) {
  return std::make_unique<Unpacker>(std::move(bytes), name, budget, limit);
}

std::string decompress(std::string bytes, const std::string& name, std::uint64_t limit) {
  if (codec_of(bytes).open == nullptr) return bytes;
  const Options unlimited;
  Budget budget(unlimited);
  Unpacker unpacker(open_memory(bytes), name, budget, limit);
  std::string contents;
  for (std::string_view chunk = unpacker.next(); !chunk.empty(); chunk = unpacker.next()) contents += chunk;
  return contents;
}

}  // namespace sumout
