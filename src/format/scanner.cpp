#include "format/scanner.hpp"

#include <algorithm>
#include <cassert>
#include <functional>

#include "format/text.hpp"
#include "number/parse.hpp"

namespace sumout {

bool Scanner::next_line() {
  while (next_line_ != end_) {
    ++lines_passed_;
    const char* const start = next_line_;
    const auto* newline = static_cast<const char*>(std::memchr(start, '\n', end_ - start));
    line_end_ = newline != nullptr ? newline : end_;
    next_line_ = newline != nullptr ? newline + 1 : end_;
    move_to(start);
    if (at_line_end()) continue;
    line_ = lines_passed_;
    return true;
  }
  at_ = line_end_;
  return false;
}

void Scanner::continue_in(std::string_view text) {
  assert(text.size() >= unread_bytes());
  line_end_ = text.data() + (line_end_ - at_);
  next_line_ = text.data() + (next_line_ - at_);
  at_ = text.data();
  end_ = at_ + text.size();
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

std::int64_t Scanner::any_integer(std::string_view what) {
  constexpr std::size_t kMaxDigits = 18;
  const bool negative = peek() == '-';
  const std::string_view digits = peek_word().substr(negative || peek() == '+' ? 1 : 0);
  if (digits.empty() || !std::ranges::all_of(digits, is_digit)) fail_expecting(what);
  if (digits.size() > kMaxDigits) fail("{} is too large for {}", excerpt(peek_word()), what);
  std::int64_t size = 0;
  for (const char digit : digits) size = 10 * size + (digit - '0');
  if (negative && size == 0) fail_expecting(what);
  move_to(digits.data() + digits.size());
  return negative ? -size : size;
}

Number NumberReader::read(std::string_view text, std::string_view what, const Scanner& scanner) {
  constexpr std::size_t kSlots = 512;
  constexpr std::size_t kLongestKept = 256;
  if (text.empty()) scanner.fail("{} is missing", what);
  if (recent_.empty()) recent_.resize(kSlots);
  Slot& slot = recent_[std::hash<std::string_view>{}(text) % kSlots];
  try {
    if (text.size() > kLongestKept) return parse_number(text);
    if (slot.text != text) {
      slot.value = parse_number(text);
      slot.text = text;
    }
  } catch (const BadNumber& error) {
    scanner.fail("{} {} {}", what, excerpt(text), error.what());
  }
  return slot.value;
}

}  // namespace sumout
