#include "format/opb/tokens.hpp"

#include <algorithm>
#include <array>

#include "format/text.hpp"

namespace sumout {

OpbToken take_opb_token(std::string_view& line, const Scanner& scanner) {
  using enum OpbToken::Kind;
  // Each comes before those that it starts with.
  static constexpr std::array<std::string_view, 19> kMarks{"<==>", "<==", "==>", ">=", "<=", "!=", "==", "≥", "≤", "≠",
                                                           ">",    "<",   "=",   "+",  "-",  "*",  "~",  ";", ":"};
  const auto take = [&](OpbToken::Kind kind, std::size_t size) {
    const OpbToken token{kind, line.substr(0, size)};
    line.remove_prefix(size);
    return token;
  };
  const auto mark_at = [&](std::size_t place) {
    return std::ranges::find_if(kMarks, [&](std::string_view each) { return line.substr(place).starts_with(each); });
  };
  while (!line.empty() && Scanner::is_blank(line[0])) line.remove_prefix(1);
  if (line.empty()) return {};
  if (const auto* found = mark_at(0); found != kMarks.end()) return take(mark, found->size());
  if (line[0] == '"') {
    const std::size_t close = line.find('"', 1);
    if (close == std::string_view::npos) scanner.fail("the name {} has no closing quotation mark", excerpt(line));
    return {quoted_name, take(quoted_name, close + 1).text.substr(1, close - 1)};
  }
  const auto is_word = [](char c) {
    return Scanner::is_digit(c) || c == '_' || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
  };
  const bool is_number = Scanner::is_digit(line[0]) || line[0] == '.';
  std::size_t size = 0;
  // A coefficient may touch its x.
  while (
      size < line.size() && (!is_number || line[size] != 'x') &&
      (is_word(line[size]) || (!Scanner::is_blank(line[size]) && line[size] != '"' && mark_at(size) == kMarks.end())))
    ++size;
  const OpbToken token = take(is_number ? number : name, size);
  const bool is_plain =
      std::ranges::all_of(token.text, [&](char c) { return is_word(c) || c == '.' || c == '[' || c == ']'; });
  if (!is_number && (!is_plain || !is_word(token.text[0])))
    scanner.fail("{} is neither a number nor a plain name; a name with other characters needs quotation marks",
                 excerpt(token.text));
  return token;
}

}  // namespace sumout
