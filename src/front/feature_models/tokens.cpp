#include "front/feature_models/tokens.hpp"

#include <array>

#include "format/scanner.hpp"
#include "format/text.hpp"
#include "number/parse.hpp"

namespace sumout::uvl {
namespace {

bool starts_word(char c) {
  return (Scanner::to_lower(c) >= 'a' && Scanner::to_lower(c) <= 'z') || c == '_' || (c & 0x80) != 0;
}
bool continues_word(char c) {
  return starts_word(c) || Scanner::is_digit(c) || std::string_view("#%?\\';").find(c) != std::string_view::npos;
}

std::size_t length_while(std::string_view text, bool (*test)(char)) {
  return std::ranges::find_if_not(text, test) - text.begin();
}

// Of the blank or the comment that the text starts with, or 0. It is npos for a comment that has no end.
std::size_t gap_length(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find('\n'), text.size());
  if (!text.starts_with("/*")) return !text.empty() && Scanner::is_blank(text[0]) ? 1 : 0;
  const std::size_t end = text.find("*/", 2);
  return end == std::string_view::npos ? end : end + 2;
}

std::size_t number_length(std::string_view text) {
  const std::size_t whole = length_while(text, Scanner::is_digit);
  const std::size_t decimals =
      text.substr(whole).starts_with('.') ? length_while(text.substr(whole + 1), Scanner::is_digit) : 0;
  return decimals == 0 ? whole : whole + 1 + decimals;
}

class Lexer {
 public:
  Lexer(std::string_view text, const std::string& file, Intake& intake) : rest_(text), file_(file), intake_(intake) {}

  Tokens run() && {
    for (bool starts_line = true; !rest_.empty();) {
      if (starts_line && !is_in_line_) indentation_ = rest_.substr(0, rest_.find_first_not_of(" \t"));
      starts_line = rest_[0] == '\n';
      if (starts_line && open_.empty()) end_line();
      const std::size_t gap = gap_length(rest_);
      if (gap == std::string_view::npos) fail(line_, "this comment has no end");
      line_ += std::ranges::count(rest_.substr(0, gap), '\n');
      rest_.remove_prefix(gap);
      if (gap == 0) add_token();
    }
    if (!open_.empty()) fail(open_.back(), "a bracket on this line is never closed");
    end_line();
    set_depths();
    return std::move(result_);
  }

 private:
  [[noreturn]] void fail(std::uint32_t line, const std::string& cause) const { throw InputError(file_, line, cause); }

  void end_line() {
    if (std::exchange(is_in_line_, false)) result_.tokens.push_back({"", result_.tokens.back().line, Token::Kind::end});
  }

  void add_token() {
    if (!std::exchange(is_in_line_, true)) {
      intake_.keep_growing(sizeof(Line) + sizeof(Token) + sizeof(decltype(indentation_)));
      result_.lines.push_back({result_.tokens.size(), 0});
      indentations_.push_back(indentation_);
    }
    intake_.keep_growing(sizeof(Token));
    const Token& token = result_.tokens.emplace_back(next_token());
    const bool is_quoted = token.kind == Token::Kind::quoted_name || token.kind == Token::Kind::string;
    rest_.remove_prefix(token.text.size() + (is_quoted ? 2 : 0));
    if (token.is_name() && printable(token.text) != token.text) fail(line_, "a name cannot hold a control character");
    if (token.is_name() && token.text.find(kStrayBytes) != std::string_view::npos)
      fail(line_, "a name has bytes that are not UTF-8; save the file as UTF-8");
    if (token.is("(") || token.is("[") || token.is("{")) open_.push_back(line_);
    if ((token.is(")") || token.is("]") || token.is("}")) && !open_.empty()) open_.pop_back();
  }

  [[nodiscard]] Token next_token() const {
    using enum Token::Kind;
    using namespace std::string_view_literals;
    static constexpr std::array kLongMarks{"<=>"sv, "=>"sv, "=="sv, "!="sv, "<="sv, ">="sv, ".."sv};
    if (rest_[0] == '"' || rest_[0] == '\'') {
      const std::size_t close = rest_.find_first_of(std::string{rest_[0], '\n'}, 1);
      if (close == std::string_view::npos || rest_[close] == '\n') fail(line_, "a quotation is not closed on its line");
      if (close == 1 && rest_[0] == '"') fail(line_, "a name cannot be empty");
      return {rest_.substr(1, close - 1), line_, rest_[0] == '"' ? quoted_name : string};
    }
    if (starts_word(rest_[0])) return {rest_.substr(0, length_while(rest_, continues_word)), line_, word};
    if (const std::size_t length = number_length(rest_); length != 0) return {rest_.substr(0, length), line_, number};
    const auto* found =
        std::ranges::find_if(kLongMarks, [&](std::string_view each) { return rest_.starts_with(each); });
    return {rest_.substr(0, found != kLongMarks.end() ? found->size() : 1), line_, mark};
  }

  // It ends before the first line that goes back to a column in which no open line starts.
  [[nodiscard]] std::vector<std::uint32_t> depths(std::size_t tab) const {
    std::vector<std::uint32_t> found;
    std::vector<std::size_t> columns;
    for (const std::string_view blanks : indentations_) {
      std::size_t column = 0;
      for (const char blank : blanks) column += blank == '\t' ? tab - column % tab : 1;
      if (columns.empty() || column > columns.back()) columns.push_back(column);
      while (columns.size() > 1 && column < columns.back()) columns.pop_back();
      if (column > columns.back()) break;
      columns.back() = column;
      found.push_back(static_cast<std::uint32_t>(columns.size() - 1));
    }
    return found;
  }

  // The language gives a tab eight columns. An author who has mixed tabs and spaces may have seen four.
  void set_depths() {
    const std::vector<std::uint32_t> found = depths(8);
    const std::vector<std::uint32_t> if_narrow = depths(4);
    const auto line_at = [&](std::size_t index) { return result_.tokens[result_.lines[index].first].line; };
    if (if_narrow.size() == indentations_.size() && if_narrow != found) {
      fail(line_at(std::ranges::mismatch(found, if_narrow).in1 - found.begin()),
           "tabs and spaces are mixed, so the tree depends on the width of a tab; indent with only one of them");
    }
    if (found.size() < indentations_.size())
      fail(line_at(found.size()), "the indentation matches that of no line which this one could follow");
    for (std::size_t index = 0; index < found.size(); ++index) result_.lines[index].depth = found[index];
  }

  std::string_view rest_;
  const std::string& file_;
  Intake& intake_;
  Tokens result_;
  std::uint32_t line_ = 1;
  bool is_in_line_ = false;
  std::string_view indentation_;
  std::vector<std::string_view> indentations_;  // By line.
  std::vector<std::uint32_t> open_;             // The lines of the open brackets.
};

}  // namespace

std::string_view first_word(std::string_view text) {
  while (const std::size_t gap = gap_length(text)) text.remove_prefix(std::min(gap, text.size()));
  return text.substr(0, length_while(text, continues_word));
}

Tokens tokenise(std::string_view text, const std::string& file, Intake& intake) {
  return Lexer(text, file, intake).run();
}

bool Cursor::accept(std::string_view keyword) {
  if (!at_->is(keyword)) return false;
  ++at_;
  return true;
}

void Cursor::expect(std::string_view mark) {
  if (!accept(mark)) fail_expecting(fmt::format("'{}'", mark));
}

void Cursor::expect_end() const {
  if (at_end()) return;
  if (at_[-1].kind == Token::Kind::word && (at_->is_name() || at_->is("-") || at_->kind == Token::Kind::number))
    fail("{} cannot follow {}; a name with blanks or marks needs double quotation marks", excerpt(at_->text),
         excerpt(at_[-1].text));
  fail_expecting("the end of the line");
}

std::vector<std::string> Cursor::reference() {
  std::vector<std::string> names;
  do {
    if (at_->kind == Token::Kind::number) fail("a name that starts with a digit needs double quotation marks");
    if (!at_->is_name()) fail_expecting("a name");
    names.emplace_back(take().text);
  } while (accept("."));
  return names;
}

Number Cursor::number() {
  if (at_->kind != Token::Kind::number) fail_expecting("a number");
  try {
    return parse_number(take().text);
  } catch (const BadNumber& error) {
    fail("a number {}", error.what());
  }
}

void Cursor::fail_expecting(std::string_view what) const {
  fail("expected {}, but found {}", what, at_end() ? "the end of the line" : excerpt(at_->text));
}

}  // namespace sumout::uvl
