#include "format/decompress.hpp"

#include <bzlib.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <array>
#include <random>

#include "format/samples.hpp"

namespace sumout::reading::decompress_test {
namespace {

using ::testing::HasSubstr;

std::string room_for(const std::string& text) {
  std::string room(2 * text.size() + 1000, '\0');
  return room;
}

std::uint8_t* bytes_of(std::string& text) { return reinterpret_cast<std::uint8_t*>(text.data()); }

std::string gzip(std::string text) {
  std::string packed = room_for(text);
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  stream.next_in = bytes_of(text);
  stream.avail_in = text.size();
  stream.next_out = bytes_of(packed);
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string xz(std::string text) {
  std::string packed = room_for(text);
  std::size_t size = 0;
  EXPECT_EQ(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, nullptr, bytes_of(text), text.size(), bytes_of(packed), &size,
                                    packed.size()),
            LZMA_OK);
  return packed.substr(0, size);
}

std::string bzip2(std::string text) {
  std::string packed = room_for(text);
  auto size = static_cast<unsigned>(packed.size());
  BZ2_bzBuffToBuffCompress(packed.data(), &size, text.data(), text.size(), 1, 0, 0);
  return packed.substr(0, size);
}

std::string zstd(std::string text) {
  std::string packed = room_for(text);
  return packed.substr(0, ZSTD_compress(packed.data(), packed.size(), text.data(), text.size(), 1));
}

constexpr std::array kPackers{gzip, xz, bzip2, zstd};

std::string repeated(const std::string& piece, int times) {
  std::string whole;
  for (int i = 0; i < times; ++i) whole += piece;
  return whole;
}

TEST(Decompress, RestoresStreamsOfEverySize) {
  std::mt19937 random(1);
  for (const std::size_t size : {0, 1, 65536, 200000}) {
    std::string text(size, ' ');
    for (char& c : text) c = static_cast<char>('0' + random() % 64);
    for (const auto pack : kPackers) EXPECT_EQ(decompress(pack(text), "f"), text);
  }
}

TEST(Decompress, JoinsStreams) {
  for (const auto pack : kPackers) {
    EXPECT_EQ(parsed(pack("p cnf 2 1\n1") + pack("") + std::string(4, '\0') + pack(" 2 0\n")).factors, "1 2 0");
  }
  EXPECT_EQ(decompress(std::string("\x50\x2a\x4d\x18\1\0\0\0?", 9) + zstd("text"), "f"), "text");
}

TEST(Decompress, RefusesEveryCut) {
  for (const auto pack : kPackers) {
    const std::string whole = pack("p cnf 2 1\n1 2 0\n");
    for (std::size_t size = 1; size < whole.size(); ++size) {
      EXPECT_THAT(refusal(whole + whole.substr(0, size)), HasSubstr("cut off"));
    }
  }
}

TEST(Decompress, RefusesDamage) {
  for (const auto pack : {gzip, xz, bzip2}) {
    std::string bytes = pack("p cnf 2 1\n1 2 0\n");
    bytes[bytes.size() - 3] ^= 1;
    EXPECT_THAT(refusal(bytes), HasSubstr("damaged"));
  }
  EXPECT_THAT(refusal(zstd("p cnf 2 1\n") + "1 2 0\n"), HasSubstr("followed by other bytes"));
  EXPECT_THAT(refusal(gzip(xz("p cnf 0 0\n"))), HasSubstr("compressed twice"));
}

TEST(Decompress, KeepsToItsLimits) {
  const std::string mebibyte(std::size_t{1} << 20, 'c');
  const std::string packed = zstd(mebibyte);
  EXPECT_EQ(decompress(packed, "f", mebibyte.size()), mebibyte);
  EXPECT_THAT(input_error_of([&] { decompress(packed, "f", mebibyte.size() - 1); }), HasSubstr("limit"));
  EXPECT_EQ(decompress(repeated(packed, 33), "f").size(), 33 * mebibyte.size());
  EXPECT_THAT(refusal(repeated(packed, 5000)), HasSubstr("bomb"));
}

}  // namespace
}  // namespace sumout::reading::decompress_test
