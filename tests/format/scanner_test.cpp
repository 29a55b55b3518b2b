#include "format/scanner.hpp"

#include <gtest/gtest.h>

#include "format/samples.hpp"

namespace sumout::reading::scanner_test {

TEST(Scanner, StaysOnItsLine) {
  Scanner in("\n  Key keys -7\t\n \nlast words ", "f");
  ASSERT_TRUE(in.next_line());
  EXPECT_EQ(in.line(), 2);
  EXPECT_TRUE(in.accept("key"));
  EXPECT_FALSE(in.accept("key"));
  EXPECT_EQ(in.word(), "keys");
  EXPECT_EQ(in.integer("a size"), -7);
  EXPECT_EQ(in.word(), "");
  EXPECT_EQ(input_error_of([&] { in.integer("a size"); }), "f:2: expected a size, but the line ends");
  ASSERT_TRUE(in.next_line());
  EXPECT_EQ(in.rest_of_line(), "last words");
  EXPECT_FALSE(in.next_line());
  EXPECT_EQ(in.line(), 4);
}

TEST(Scanner, CrossesLinesOnRequest) {
  Scanner in("1 2\n\n3\n", "f");
  std::vector<std::int64_t> numbers;
  while (in.next_word()) numbers.push_back(in.integer("a size", 1, 3));
  EXPECT_EQ(numbers, (std::vector<std::int64_t>{1, 2, 3}));
}

TEST(Scanner, ReadsIntegersOfEveryLengthAnywhereInTheText) {
  for (const char* following : {"", "\n", " 1 2 3 4 5", "\n1234567890"}) {
    for (std::size_t length = 1; length <= 18; ++length) {
      for (const char* sign : {"", "-", "+"}) {
        const std::string word = sign + std::string("908172635445362718", length);
        const std::string text = word + following;
        Scanner in(text, "f");
        in.next_line();
        EXPECT_EQ(in.integer("a size"), std::stoll(word));
      }
    }
  }
}

TEST(Scanner, AnyOtherByteSpoilsAnInteger) {
  for (int byte = 0; byte < 256; ++byte) {
    const auto c = static_cast<char>(byte);
    if (Scanner::is_digit(c) || Scanner::is_blank(c)) continue;
    const std::string text = std::string("12") + c + "3 4 5 6 7 8";
    Scanner in(text, "f");
    in.next_line();
    EXPECT_THROW(in.integer("a size"), InputError) << byte;
  }
}

TEST(NumberReader, SharesRepeatedNumbers) {
  const Scanner in("", "f");
  NumberReader numbers;
  const Number first = numbers.read("0.3", "the weight", in);
  EXPECT_EQ(&numbers.read("0.3", "the weight", in).box(), &first.box());
}

}  // namespace sumout::reading::scanner_test
