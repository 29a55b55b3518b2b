#include "format/text.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "format/samples.hpp"

namespace sumout::reading::text_test {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr const char* kClean = "p wcnf 12 1\nw -1 -0.5\n1 -2 0\n";

template <class Unit>
std::string encoded(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
    }
  }
  return bytes;
}

TEST(Text, WideEncodingsAreNamed) {
  const std::u16string_view utf16 = u"\uFEFFp cnf 1 0\r\n";
  const std::u32string_view utf32 = U"\uFEFFp cnf 1 0\r\n";
  for (const bool big_endian : {false, true}) {
    for (const std::size_t skipped : {0, 1}) {
      EXPECT_THAT(refusal(encoded(utf16.substr(skipped), big_endian)), HasSubstr("UTF-16 or UTF-32; save"));
      EXPECT_THAT(refusal(encoded(utf32.substr(skipped), big_endian)), HasSubstr("UTF-16 or UTF-32; save"));
    }
  }
}

TEST(Text, StrayBytesDoNotHideALineThatChangesTheCount) {
  for (const char* line : {"c\240p weight 1 0.5 0", "c p\240show 1 0", "c ind\2401 0", "c weights \2261 2",
                           "c t\240pmc", "c MUST\240MULTIPLY BY 2"}) {
    EXPECT_THAT(refusal(std::string("p cnf 1 0\n") + line),
                ::testing::AllOf(StartsWith("f:2:"), HasSubstr("save the file as UTF-8")));
  }
  for (const char* prose : {"c t\351l\351phone\n", "c max 5 r\351p\351titions\n", "c ind\351\n", "c p\351riode 3\n"})
    EXPECT_EQ(parsed(std::string(prose) + kClean), parsed(kClean)) << prose;
}

TEST(Text, ANetworkMayHaveStrayBytesInACommentButNotInAName) {
  const auto network = [](const std::string& state) {
    return "// caf\351\nnetwork n {}\nvariable a { type discrete [2] { x, " + state +
           " }; }\nprobability (a) { table 0.5, 0.5; }\n";
  };
  EXPECT_THAT(parse_problem(network("T\u00FCr"), "f").states(1), ::testing::ElementsAre("x", "T\u00FCr"));
  EXPECT_THAT(refusal(network("T\374r")), HasSubstr("f:3: the name 'T<not UTF-8>r' is in another encoding"));
}

TEST(Text, TypographyReadsLikeTheCleanFile) {
  for (const char* text : {
           "\uFEFFp wcnf 12 1\n\uFEFFw -1 -0.5\n1 -2 0\n\x1a",
           "c\rp wcnf 12 1\rw -1 -0.5\r\n1 -2 0\r",
           "c\u2028p wcnf 12 1\xc2\x85w -1 -0.5\f\n1 -2 0",
           "p\u00A0wcnf\u200912\u00A01\nw\u00A0\u22121 \u20130.5\u200B\n1\u3000\u20112 0\n",
           "c caf\xe9\x85 \xff\xfe\x1a \xe2\np wcnf 12 1\nw -1 -0.5\n1 -2 0\n",
       }) {
    EXPECT_EQ(parsed(text), parsed(kClean)) << text;
  }
}

TEST(Text, AZeroByteInACommentIsNotUtf16) { EXPECT_EQ(parsed(std::string("c\0\n", 3) + kClean), parsed(kClean)); }

TEST(Text, EveryLineEndCountsOnce) { EXPECT_THAT(refusal("c\r\nc\rc\n\r\n?"), StartsWith("f:5:")); }

TEST(Text, DoubtfulCharactersAreNamed) {
  EXPECT_THAT(refusal("p cnf 12 1\n1\u20092 0\n"), HasSubstr("'1<U+2009>2', which is not plain ASCII"));
  EXPECT_THAT(refusal("p cnf 12 1\n1\u200B2 0\n"), HasSubstr("<U+200B>"));
  EXPECT_THAT(refusal("p cnf 1 0\nc weights \uFF12 3\n"), HasSubstr("<U+FF12>"));
  EXPECT_THAT(refusal("p cnf 1 1\n\226"
                      "1 0\n"),
              HasSubstr("<not UTF-8>"));
}

TEST(Text, ArchivesAndZerosAreNamed) {
  EXPECT_THAT(refusal("PK\3\4"), HasSubstr("zip archive"));
  EXPECT_THAT(refusal("count.cnf" + std::string(248, '\0') + "ustar" + '\0'), HasSubstr("tar archive"));
  EXPECT_THAT(refusal(std::string(100, '\0')), HasSubstr("not text"));
}

TEST(Text, ExcerptsAreShort) { EXPECT_EQ(excerpt(std::string(1000, 'a')), "'" + std::string(40, 'a') + "...'"); }

}  // namespace
}  // namespace sumout::reading::text_test
