#include "format/scanner.hpp"

#include <algorithm>
#include <cstring>
#include <functional>

#include "format/text.hpp"
#include "number/parse.hpp"

namespace sumout {

bool Scanner::next_line() {
  for (std::uint64_t number = line_ + 1; next_line_ != end_; ++number) {
    const char* const start = next_line_;
    const auto* newline = static_cast<const char*>(std::memchr(start, '\n', end_ - start));
    line_end_ = newline != nullptr ? newline : end_;
    next_line_ = newline != nullptr ? newline + 1 : end_;
    move_to(start);
    if (at_line_end()) continue;
    line_ = number;
    return true;
  }
  at_ = line_end_;
  return false;
}

std::string_view Scanner::rest_of_line() {
  std::string_view rest(at_, line_end_);
  while (!rest.empty() && is_blank(rest.back())) rest.remove_suffix(1);
  at_ = line_end_;
  return rest;
}

std::int64_t Scanner::integer(std::string_view what, std::int64_t least, std::int64_t most) {
  const std::int64_t value = integer(what);
  if (value < least || value > most) fail("expected {} from {} to {}, found {}", what, least, most, value);
  return value;
}

void Scanner::expect_line_end() const {
  if (!at_line_end()) fail_expecting("the end of the line");
}

void Scanner::fail_expecting(std::string_view what) const {
  if (at_line_end()) fail("expected {}, but the line ends", what);
  const std::string_view found = peek_word();
  const bool plain = std::ranges::all_of(found, [](char c) { return c >= ' ' && c <= '~'; });
  fail("expected {}, found {}{}", what, excerpt(found), plain ? "" : ", which is not plain ASCII text");
}

void Scanner::refuse_integer(std::string_view what) const {
  const std::string_view digits = peek_word().substr(peek() == '-' || peek() == '+' ? 1 : 0);
  if (digits.size() > kMaxDigits && std::ranges::all_of(digits, is_digit)) {
    fail("{} is too large for {}", excerpt(peek_word()), what);
  }
  fail_expecting(what);
}

Number NumberReader::read(std::string_view text, std::string_view what, const Scanner& scanner) {
  constexpr std::size_t kSlots = 512;
  if (text.empty()) scanner.fail("{} is missing", what);
  if (recent_.empty()) recent_.resize(kSlots);
  Slot& slot = recent_[std::hash<std::string_view>{}(text) % kSlots];
  try {
    if (slot.text != text) slot = {text, parse_number(text)};
  } catch (const BadNumber& error) {
    scanner.fail("{} {} {}", what, excerpt(text), error.what());
  }
  return slot.value;
}

}  // namespace sumout
