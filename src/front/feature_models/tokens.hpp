// The lines and words of a file in UVL.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "format/intake.hpp"
#include "number/number.hpp"

namespace sumout::uvl {

struct Token {
  enum class Kind : std::uint8_t { word, quoted_name, number, string, mark, end };
  std::string_view text;  // Without its quotation marks.
  std::uint32_t line;
  Kind kind;

  [[nodiscard]] bool is_name() const { return kind == Kind::word || kind == Kind::quoted_name; }
  [[nodiscard]] bool is(std::string_view keyword) const {
    return (kind == Kind::word || kind == Kind::mark) && text == keyword;
  }
};

// A line goes on while a bracket is open. Its tokens close with one of the kind `end`.
struct Line {
  std::size_t first;    // Among the tokens.
  std::uint32_t depth;  // How many of the lines before it contain it, by their indentation.
};

struct Tokens {
  std::vector<Token> tokens;
  std::vector<Line> lines;
};

// Both skip comments. The tokens refer to the text.
std::string_view first_word(std::string_view text);
Tokens tokenise(std::string_view text, const std::string& file, Intake& intake);

// Reads one line. All its methods throw InputError.
class Cursor {
 public:
  Cursor(const Token* at, const std::string& file) : at_(at), file_(&file) {}

  // It sees no further than the line's end.
  [[nodiscard]] const Token& peek() const { return *at_; }
  [[nodiscard]] const Token& peek_second() const { return at_end() ? *at_ : at_[1]; }
  [[nodiscard]] bool at_end() const { return at_->kind == Token::Kind::end; }
  const Token& take() { return at_end() ? *at_ : *at_++; }
  bool accept(std::string_view keyword);
  void expect(std::string_view mark);
  void expect_end() const;
  // Names with dots between them.
  std::vector<std::string> reference();
  Number number();

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> cause, Args&&... args) const {
    throw InputError(*file_, at_->line, fmt::format(cause, std::forward<Args>(args)...));
  }
  [[noreturn]] void fail_expecting(std::string_view what) const;

 private:
  const Token* at_;
  const std::string* file_;
};

}  // namespace sumout::uvl
