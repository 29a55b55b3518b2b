// The words of an OPB file, which need no blanks between them.
#pragma once

#include <string_view>

#include "format/scanner.hpp"

namespace sumout {

struct OpbToken {
  enum class Kind : std::uint8_t { end, number, name, quoted_name, mark };
  Kind kind = Kind::end;
  std::string_view text{};  // Of a quoted name, without its quotation marks.

  [[nodiscard]] bool is(std::string_view mark) const { return kind == Kind::mark && text == mark; }
  [[nodiscard]] bool is_name() const { return kind == Kind::name || kind == Kind::quoted_name; }
};

// Takes the first token off a part of the scanner's current line. A number has no sign, but may be a bad one.
OpbToken take_opb_token(std::string_view& line, const Scanner& scanner);

}  // namespace sumout
